"""`lidwatch replay`"""
