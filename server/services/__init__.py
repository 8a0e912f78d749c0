"""What the server does. A service decides, owns its transaction, and audits."""
