"""The one error of this command."""


class CannotCompare(Exception):
    """Something stopped the comparison, so the two sides are known neither to agree nor to differ."""
