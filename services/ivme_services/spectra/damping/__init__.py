"""The job kind `damping`."""
