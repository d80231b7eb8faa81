"""`ivme up`: the whole service stack on one machine's loopback, with no containers."""
