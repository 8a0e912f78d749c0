"""Makes the default model again. `python -m benchmarks.default_model --help` says how."""
