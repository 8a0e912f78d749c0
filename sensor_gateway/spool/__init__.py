"""What the gateway keeps on its disk."""
