"""Job files as people type them."""
