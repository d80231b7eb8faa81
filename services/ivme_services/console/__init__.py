"""The web console: one page for each language, whose scripts use the public API and nothing more."""
