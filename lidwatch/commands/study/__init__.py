"""`lidwatch study`"""
