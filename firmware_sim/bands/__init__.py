"""The firmware of each kind of band, apart from any radio."""
