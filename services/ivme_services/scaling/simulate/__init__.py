"""The job kind `simulate`."""
