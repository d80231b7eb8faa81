"""Records as files in a result, a folder for each format."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from ivme.errors import InputError
from ivme.records import ReadOptions
from ivme.records.model import Component, Record
from ivme.records.writers import FORMATS, write_record
from ivme_jobs.results import ResultWriter
from ivme_jobs.specs import listed
from ivme_messages import msg


def _known_format(name: str) -> str:
    if name.lower() not in FORMATS:
        raise InputError(
            msg("`{name:.80}` is unknown; the formats are: {names}", name=name, names=", ".join(FORMATS))
        )
    return name.lower()


def _known_unit(name: str) -> str:
    ReadOptions(units=name)
    return name


RecordFormats = Annotated[
    list[Annotated[str, AfterValidator(_known_format), Field(json_schema_extra={"enum": list(FORMATS)})]],
    BeforeValidator(listed),
    AfterValidator(lambda names: list(dict.fromkeys(names))),
]
Units = Annotated[str, AfterValidator(_known_unit)]


def add_record_files(
    writer: ResultWriter,
    record: Record[Component],
    formats: Sequence[str],
    units: str = "g",
    scale_factor: float = 1.0,
) -> list[str]:
    """Write the record in every format, or raise `InputError` and write nothing. Return the files' names."""
    files = {
        f"records/{name}/{file}": data
        for name in formats
        for file, data in write_record(
            record, name, units="g" if name == "at2" else units, scale_factor=scale_factor
        ).items()
    }
    for path, data in files.items():
        writer.add_file(path, data)
    return list(files)
