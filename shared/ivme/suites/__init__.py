"""Suites of records: scale factors, the codes' rules, and selection."""

from ivme.spectra import grids

__all__ = ["grids"]
