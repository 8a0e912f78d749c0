"""Band protocols and drivers, clock fitting, the spool and the uplink. Used through `lidwatch gateway`."""

__all__: list[str] = []
