"""Ground-motion records: reading files, pairing their components and joining metadata."""

from ivme.records.formats import ReadOptions
from ivme.records.model import Component, Header, Record, Rejection
from ivme.records.reading.loading import load_records

__all__ = ["Component", "Header", "ReadOptions", "Record", "Rejection", "load_records"]
