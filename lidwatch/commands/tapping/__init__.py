"""`lidwatch tapping`"""
