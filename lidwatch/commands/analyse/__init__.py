"""`lidwatch analyse`"""
