"""`lidwatch admin` works on the database itself, so whoever can open that is an administrator."""
