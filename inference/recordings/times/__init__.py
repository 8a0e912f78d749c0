"""Written dates and local clocks, brought to UTC."""
