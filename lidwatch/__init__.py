"""The `lidwatch` command. Its flags are public, and its modules are not."""

__all__: list[str] = []
