"""The job kind `isolation`."""
