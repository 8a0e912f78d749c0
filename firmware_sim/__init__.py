"""Virtual bands, a synthetic wearer and replay. Used through `lidwatch demo`, `simulate` and `replay`."""

__all__: list[str] = []
