"""Makes and judges classifiers. Used through `lidwatch train`, `evaluate` and their kin."""

__all__: list[str] = []
