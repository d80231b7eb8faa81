"""What each code asks of a suite of records: one module a code."""

from ivme.findings import Finding
from ivme.suites.rules.asce_7 import asce7_10, asce7_16
from ivme.suites.rules.custom import custom
from ivme.suites.rules.dbybhy_2007 import dbybhy2007
from ivme.suites.rules.ec8_2004 import ec8
from ivme.suites.rules.model import Audit, Rules
from ivme.suites.rules.tbdy_2018 import tbdy2018

__all__ = ["Audit", "Finding", "Rules", "asce7_10", "asce7_16", "custom", "dbybhy2007", "ec8", "tbdy2018"]
