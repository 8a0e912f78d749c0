"""The third pure step: days and the record become one answer. It gives values, and `reporting` puts them in words."""
