"""The 24-hour chart, after Figure 7 of Lones et al. (J Med Syst 2017)."""
