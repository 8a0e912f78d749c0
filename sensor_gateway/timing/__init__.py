"""The gateway's clocks, and each band's clock fitted to UTC."""
