"""The job kind `site-factors`."""
