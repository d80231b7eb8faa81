"""What the name of a file or of a component says."""
