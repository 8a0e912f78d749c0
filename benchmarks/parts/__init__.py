"""What the studies, and some tests, are made of: recordings, simulations, peers and servers."""
