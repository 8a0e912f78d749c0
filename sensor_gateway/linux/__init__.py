"""All that works on Linux alone. Nothing imports it on another system."""
