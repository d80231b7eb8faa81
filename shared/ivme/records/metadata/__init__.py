"""Tables of facts about records."""

from ivme.records.metadata.table import MetadataRow, MetadataTable, read_metadata

__all__ = ["MetadataRow", "MetadataTable", "read_metadata"]
