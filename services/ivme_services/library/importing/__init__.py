"""The job kind `import`."""
