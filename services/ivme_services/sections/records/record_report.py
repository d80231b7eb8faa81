"""The tables that account for a job's records."""

from ivme.records.report import RecordReport

__all__ = ["RecordReport"]
