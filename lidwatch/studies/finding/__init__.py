"""Which files are whose: by subfolder, by a pattern of names, or from a manifest."""
