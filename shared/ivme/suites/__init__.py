"""Suites of records: scale factors, the codes' rules, and selection."""
