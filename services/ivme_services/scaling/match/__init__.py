"""The job kind `match`."""
