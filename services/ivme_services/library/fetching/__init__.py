"""Brings records from ESM, the Engineering Strong-Motion database, into a library."""
