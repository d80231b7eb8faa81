"""The job kind `hazard`."""
