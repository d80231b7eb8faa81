"""What `match` and `simulate` share, since both make new motions."""
