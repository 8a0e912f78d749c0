"""`lidwatch virtual-bands`"""
