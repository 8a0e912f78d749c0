"""Slowness of movement from 30 s of finger tapping, after Lones et al. (2014). Dyskinesia uses none of this."""
