"""Each kind of band: its bytes in `protocols`, and its conversation in `drivers`."""
