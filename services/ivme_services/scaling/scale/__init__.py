"""The job kind `scale`."""
