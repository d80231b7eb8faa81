"""Components to records."""
