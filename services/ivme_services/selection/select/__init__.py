"""The job kind `select`."""
