"""Many files, folders and archives, read together."""
