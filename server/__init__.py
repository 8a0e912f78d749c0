"""API, storage, pages and charts. Used through `lidwatch serve` and the routes under /api/v1/."""

__all__: list[str] = []
