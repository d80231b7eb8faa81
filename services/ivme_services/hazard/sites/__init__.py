"""The section `sites`."""
