"""The section `target`, in each of its forms."""
