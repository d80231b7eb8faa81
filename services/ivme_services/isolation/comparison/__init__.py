"""The job kind `isolation-comparison`."""
