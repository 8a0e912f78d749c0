"""`lidwatch simulate`"""
