"""The tables and the files of motions that `match` and `simulate` make."""

import numpy as np
import pyarrow as pa

from ivme.errors import InputError
from ivme.records.model import Component, Record
from ivme.records.writers import write_record
from ivme.units import FloatArray
from ivme_jobs.results import ResultWriter
from ivme_services.scaling.making.spec import MakingSpec
from ivme_services.sections.records.record_files import add_record_files
from ivme_services.sections.suite.scaling_spec import not_written


def histories(accel_g: FloatArray, dt_s: float, lead: int) -> dict[str, FloatArray]:
    """Time runs from the sample after the first `lead`."""
    from ivme.records.intensity import husid_curve, velocity_and_displacement

    velocity_cm_s, displacement_cm = velocity_and_displacement(accel_g, dt_s)
    return {
        "time_s": np.round((np.arange(accel_g.size) - lead) * dt_s, 9),
        "accel_g": accel_g,
        "velocity_cm_s": velocity_cm_s,
        "displacement_cm": displacement_cm,
        "husid": husid_curve(accel_g, dt_s),
    }


def labelled(labels: dict[str, str], columns: dict[str, FloatArray]) -> pa.Table:
    rows = np.zeros(len(next(iter(columns.values()))), np.int32)
    return pa.table(
        {name: pa.DictionaryArray.from_arrays(rows, [text]) for name, text in labels.items()} | columns
    )


def write_motion(
    spec: MakingSpec, record: Record[Component], factor: float, writer: ResultWriter
) -> dict[str, str]:
    """Write a record's files, and return the names of the AT2 files by role."""
    files = write_record(record, "at2", scale_factor=factor)
    for name, data in files.items():
        writer.add_file(f"records/{name}", data)
    for layout in spec.formats:
        try:
            if layout != "at2":
                add_record_files(writer, record, [layout], spec.units, factor)
        except InputError as error:
            writer.warn(not_written(record.id, layout, error))
    return {role: f"records/{name}" for role, name in zip(record.components, files, strict=True)}
