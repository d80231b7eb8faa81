"""OpenSees: bare values, and the commands that load them in Tcl and in Python.

The scripts hold no text of the user's but file names, and those have only letters, digits, `_`, `.` and `-`.
"""

from ivme.records.writers._columns import Columns
from ivme.records.writers._export import Export
from ivme.units import one_g_in

_VALUES = Columns("OpenSees: acceleration, one value a line, for timeSeries Path")
_TAGS = {"h1": 1, "h2": 2, "v": 3}


def write_opensees(export: Export) -> dict[str, bytes]:
    """Values in g are multiplied by a variable `g`, so that a model which does not set it stops."""
    tcl_factor = python_factor = "1.0"
    advice = f"The values are in {export.unit}: the model must use that length and seconds."
    if export.unit.endswith("g"):
        divided = "" if export.unit == "g" else f" / {one_g_in(export.unit)}"
        tcl_factor, python_factor = f"[expr {{$g{divided}}}]", f"g{divided}"
        advice = (
            f"The values are in {export.unit}: first set g to gravity in the model's units, such as 9.80665."
        )
    notes = [
        f"# {advice}",
        f"# They are already scaled, by {export.scale_factor!r}.",
        "# A zero is put before them, so the first sample is at one time step.",
        "# Apply each series with a UniformExcitation pattern: 1 and 2 are the horizontals, 3 the vertical.",
    ]
    tcl = list(notes)
    python = [*notes, "from pathlib import Path", "", "import openseespy.opensees as ops", "", ""]
    python.append(f"def add_time_series({'' if python_factor == '1.0' else 'g'}):")
    for role in export.samples:
        file, tag, dt_s = _VALUES.file(export, role), _TAGS[role], export.dt_s
        tcl.append(
            f"timeSeries Path {tag} -dt {dt_s!r} -filePath [file join [file dirname [info script]] {file}] "
            f"-factor {tcl_factor} -prependZero"
        )
        python.append(
            f'    ops.timeSeries("Path", {tag}, "-dt", {dt_s!r}, "-filePath", '
            f'str(Path(__file__).with_name("{file}")), "-factor", {python_factor}, "-prependZero")'
        )
    scripts = {".tcl": tcl, "_opensees.py": python}
    return _VALUES(export) | {
        export.name(ending, ascii_only=True): "\n".join([*lines, ""]).encode()
        for ending, lines in scripts.items()
    }
