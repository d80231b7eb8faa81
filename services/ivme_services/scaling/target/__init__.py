"""The job kind `target`."""
