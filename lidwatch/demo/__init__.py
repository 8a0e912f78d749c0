"""The demo: simulated patients, the real gateway and the real server."""
