"""Bare columns of numbers, a file for each component, with their description in a file beside them."""

from collections.abc import Iterable
from dataclasses import dataclass

from ivme.records.writers._export import Export
from ivme.records.writers._names import one_line


@dataclass(frozen=True)
class Columns:
    """One sample a line, in ASCII with a decimal point, and no header or blank line."""

    description: str
    first_step: int | None = None
    """The time of the first sample, in steps. None leaves the time column out."""
    line_end: str = "\n"
    ascii_names: bool = True

    def __call__(self, export: Export) -> dict[str, bytes]:
        files = {}
        for role, samples in export.samples.items():
            lines: Iterable[str] = export.numbers(role)
            if self.first_step is not None:
                lines = map(" ".join, zip(export.times(samples.size, self.first_step), lines, strict=True))
            files[self.file(export, role)] = self._text(lines)
        facts = (one_line(f"{name}: {value}") for name, value in export.facts(self.description))
        return files | {export.name("_info.txt", ascii_only=self.ascii_names): self._text(facts)}

    def file(self, export: Export, role: str) -> str:
        return export.name(f"_{role.upper()}.txt", ascii_only=self.ascii_names)

    def _text(self, lines: Iterable[str]) -> bytes:
        return (self.line_end.join(lines) + self.line_end).encode()


ONE_COLUMN = Columns("acceleration, one value a line", ascii_names=False)
TWO_COLUMNS = Columns("time in s and acceleration, one pair a line", first_step=0, ascii_names=False)
CSI = Columns(
    "SAP2000 and ETABS: time and function values, free format, 1 point a line, no lines to skip; "
    "the load case's scale factor must only convert the unit below to the model's",
    first_step=0,
    line_end="\r\n",
)
SEISMOSTRUCT = Columns(
    "SeismoStruct: time in column 1 and acceleration in column 2, from line 1; the first sample is at dt, "
    "since times must be above 0; the curve multiplier must only convert the unit below to the model's",
    first_step=1,
    line_end="\r\n",
)
