"""How things look: plots, and text and HTML for a terminal or a notebook."""
