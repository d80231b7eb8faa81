"""What `import ivme` offers: records, and plain functions on them."""
