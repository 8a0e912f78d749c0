"""lidwatch against the diaries of COPS (Nesser et al. 2026, doi:10.1038/s41597-026-06999-6)."""
