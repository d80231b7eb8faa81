"""The job kind `gmpe-ranking`."""
