"""`lidwatch gateway`"""
