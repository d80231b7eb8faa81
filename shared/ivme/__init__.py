"""Ivme's science, as a library: arrays and frozen dataclasses in and out. Begin with `ivme.read`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ivme.errors import InputError, InputWarning

if TYPE_CHECKING:
    from ivme import targets
    from ivme.interface.functions import check, match, select
    from ivme.interface.reading import read
    from ivme.interface.record import Record, Records
    from ivme.interface.results import Matched, Suite
    from ivme.spectra.measures import PairSpectra, pair_spectra
    from ivme.spectra.oscillator import response_spectrum, rotated_spectra

__all__ = [
    "InputError",
    "InputWarning",
    "Matched",
    "PairSpectra",
    "Record",
    "Records",
    "Suite",
    "check",
    "match",
    "pair_spectra",
    "read",
    "response_spectrum",
    "rotated_spectra",
    "select",
    "targets",
]

# Loaded on first use, since they bring in the compiler.
_LAZY = {
    "Matched": "ivme.interface.results",
    "Record": "ivme.interface.record",
    "Records": "ivme.interface.record",
    "Suite": "ivme.interface.results",
    "check": "ivme.interface.functions",
    "match": "ivme.interface.functions",
    "read": "ivme.interface.reading",
    "select": "ivme.interface.functions",
    "PairSpectra": "ivme.spectra.measures",
    "pair_spectra": "ivme.spectra.measures",
    "response_spectrum": "ivme.spectra.oscillator",
    "rotated_spectra": "ivme.spectra.oscillator",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("ivme")
    if name == "targets":
        return import_module("ivme.targets")
    if name not in _LAZY:
        raise AttributeError(f"module 'ivme' has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
