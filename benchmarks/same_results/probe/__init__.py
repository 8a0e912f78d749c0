"""Asks one version of the product for its results.

The working tree's probe is run against both sides, so it must work with both. It uses the command, `lidwatch.analyse`
and the server's routes. The few private names that it needs are all in `private_names.py`.
"""

# The slowest is first, so that the others can run beside it. Each is a module here with a function `results`.
PARTS = ("summaries", "pages", "messages", "epochs", "samples")
PACKAGES = ("evolution", "firmware_sim", "inference", "lidwatch", "sensor_gateway", "server")
CRASHED = "crashed with"  # In a result, this comes before an exception that the product did not handle.
