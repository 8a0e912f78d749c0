"""What runs inside the QEMU guest."""
