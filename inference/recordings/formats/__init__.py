"""A module for each family of files. Each gives a `Source` of samples, or writes one."""
