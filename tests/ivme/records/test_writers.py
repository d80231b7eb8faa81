import ast
import csv
import io
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from ivme.errors import InputError
from ivme.records import load_records
from ivme.records.formats import ReadOptions, read_components
from ivme.records.model import Record
from ivme.records.writers import FORMATS, write_record
from tests.components import component
from tests.reference_data import reference

DT = 0.005
H1, H2, V = (np.append(2.66e-6, np.random.default_rng(size).normal(0, 0.1, size)) for size in (42, 39, 41))
RECORD = Record(
    id="RSN175",
    h1=component(H1, DT, "230", azimuth_deg=230.0),
    h2=component(H2, DT, "HN2", azimuth_deg=140.0),
    v=component(V, DT, "DWN", vertical=True),
    metadata={
        "event": "Düzce",
        "date": "1999-11-12",
        "time": "16:57:21",
        "station": "Ağrı, Merkez",
        "mw": 7.14,
    },
)
HOSTILE = [
    "=1+1",
    "@SUM(A1)",
    " -1+1",
    "a;=1+1",
    "a\nb,c",
    "NPTS= 3, DT= 1",
    "{=1}",
    "<r>&</r>",
    '"]\\',
    "\0\x1a",
]


def loaded(files, folder):
    for name, data in files.items():
        (folder / name).write_bytes(data)
    records, rejected = load_records(folder)
    assert not rejected
    return records


@pytest.mark.parametrize("record_id", ["RSN175", "Düzce 090", "20230206011732_TK.3139_ap", "N"])
def test_at2_files_pair_up_again(record_id, tmp_path):
    (back,) = loaded(write_record(replace(RECORD, id=record_id), "at2", scale_factor=2), tmp_path)
    assert (back.id, back.h1.header.azimuth_deg, back.h2.header.azimuth_deg) == (record_id, 230, 140)
    assert {
        name: back.metadata[name] for name in ("event", "station", "date", "time")
    }.items() <= RECORD.metadata.items()
    for role, part in RECORD.components.items():
        assert_allclose(back.components[role].accel_g, 2 * part.accel_g, rtol=5e-8)
    assert (back.h1.accel_g[0], back.h1.header.dt_s, back.warnings) == (5.32e-6, DT, ())


@pytest.mark.parametrize("units", ["g", "cm/s2"])
@pytest.mark.parametrize("format", FORMATS[1:])
def test_every_other_format_reads_back_equal(format, units, tmp_path):
    numbers = {f"fact {index}": index / 7 for index in range(40)}  # Not to be taken for a column of samples.
    for name, data in write_record(replace(RECORD, metadata=numbers), format, units=units).items():
        (tmp_path / name).write_bytes(data)
    said = {"units": None if format in ("csv", "xlsx") else units}
    said["dt_s"] = DT if format in ("one_column", "opensees") else None
    (back,), rejected = load_records(tmp_path, options=ReadOptions(**said))
    assert (back.id, back.warnings) == (RECORD.id, ())
    assert all(re.search(r"_info\.|\.tcl$|\.py$", rejection.file) for rejection in rejected)
    for role, part in RECORD.components.items():
        assert back.components[role].header.dt_s == DT
        assert_allclose(back.components[role].accel_g, part.accel_g, rtol=1e-15)


def test_records_with_no_names_stay_apart(tmp_path):
    bare = Record(id="one", h1=component(H1, name="acc"), h2=component(H2, name="acc"))
    files = write_record(bare, "at2") | write_record(replace(bare, id="two"), "at2", scale_factor=2)
    assert [(back.id, back.h1.header.npts) for back in loaded(files, tmp_path)] == [("one", 43), ("two", 43)]


def test_a_peer_record_is_written_to_the_last_digit(tmp_path):
    (record,), _ = load_records(
        [reference(f"records/peer/RSN1602_DUZCE_BOL{end}.AT2") for end in ("000", "090")]
    )
    (back,) = loaded(write_record(record, "at2"), tmp_path)
    assert (back.id, back.metadata) == (record.id, record.metadata)
    assert (back.h1.header.digest, back.h2.header.digest) == (
        record.h1.header.digest,
        record.h2.header.digest,
    )


def test_an_at2_file_has_fixed_columns_and_says_what_was_done():
    record = Record(id="A", h1=component(H1, corrected=False))
    banner, _, _, _, *lines = write_record(record, "at2", scale_factor=1.5)["A_H1.AT2"].decode().splitlines()
    assert banner.endswith("SCALED BY 1.5; UNCORRECTED)")
    assert_allclose(
        [float(line[at : at + 15]) for line in lines for at in range(0, len(line), 15)], 1.5 * H1, rtol=5e-8
    )


@pytest.mark.parametrize(
    ("units", "one_g"), [("g", 1), ("m/s2", 9.80665), ("gal", 980.665), ("in/s2", 9.80665 / 0.0254)]
)
@pytest.mark.parametrize(
    ("format", "first_step", "line_end"),
    [
        ("one_column", None, "\n"),
        ("opensees", None, "\n"),
        ("two_column", 0, "\n"),
        ("sap2000", 0, "\r\n"),
        ("etabs", 0, "\r\n"),
        ("seismostruct", 1, "\r\n"),
    ],
)
def test_columns_are_bare_numbers_at_full_precision(format, first_step, line_end, units, one_g):
    files = write_record(RECORD, format, units=units, scale_factor=1.5)
    for role, part in RECORD.components.items():
        lines = files[f"RSN175_{role.upper()}.txt"].decode("ascii").removesuffix(line_end).split(line_end)
        *times, values = np.array([line.split(" ") for line in lines], dtype=float).T
        assert_array_equal(values, part.accel_g * 1.5 * one_g)
        expected = [] if first_step is None else [(first_step + np.arange(values.size)) / 200]
        assert_array_equal(times, expected)
    info = files["RSN175_info.txt"].decode().splitlines()
    assert {
        f"unit: {units.replace('gal', 'cm/s2')}",
        "dt_s: 0.005",
        "scale_factor_applied: 1.5",
        "h2_npts: 40",
    } <= set(info)


@pytest.mark.parametrize(
    ("units", "tcl", "factor"),
    [("g", "[expr {$g}]", 9.81), ("mg", "[expr {$g / 1000.0}]", 0.00981), ("m/s2", "1.0", 1)],
)
def test_the_opensees_scripts_load_the_files_in_the_models_unit(units, tcl, factor):
    files = write_record(RECORD, "opensees", units=units)
    path = "[file join [file dirname [info script]] RSN175_H2.txt]"
    assert (
        f"timeSeries Path 2 -dt 0.005 -filePath {path} -factor {tcl} -prependZero"
        in files["RSN175.tcl"].decode()
    )

    class Ops:
        timeSeries = staticmethod(lambda *words: calls.append(words))

    calls, names = [], {"ops": Ops, "__file__": "script.py"}
    exec(files["RSN175_opensees.py"].replace(b"import openseespy.opensees as ops", b""), names)
    names["add_time_series"](*([9.81] if "g" in units else []))
    words = (
        "Path",
        3,
        "-dt",
        DT,
        "-filePath",
        "RSN175_V.txt",
        "-factor",
        pytest.approx(factor),
        "-prependZero",
    )
    assert calls[2] == words


def sheets(record, format, **options):
    """Return the rows of the motion and of its description."""
    files = write_record(record, format, **options)
    if format == "csv":
        return [list(csv.reader(io.StringIO(data.decode("utf-8-sig")))) for data in files.values()]
    book = openpyxl.load_workbook(io.BytesIO(*files.values()))
    assert not any(cell.data_type == "f" or cell.hyperlink for row in book["Info"] for cell in row)
    return [list(map(list, sheet.values)) for sheet in book]


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_a_spreadsheet_has_a_column_for_each_component(format):
    (header, *rows), _ = sheets(RECORD, format)
    assert header == ["time (s)", "h1 (g)", "h2 (g)", "v (g)"]
    columns = [
        [float(cell) for cell in column if cell not in ("", None)] for column in zip(*rows, strict=True)
    ]
    for column, expected in zip(columns, (np.arange(43) / 200, H1, H2, V), strict=True):
        assert_allclose(column, expected, rtol=0 if format == "csv" else 1e-15)
    assert columns[1][0] == 2.66e-6


@pytest.mark.parametrize("text", HOSTILE)
def test_users_text_stays_text(text):
    record = replace(RECORD, metadata={"event": text, "station": text, text: -1.5})
    _, info = sheets(record, "csv")
    pieces = [piece for row in info for cell in row for piece in cell.split(";") if cell != "-1.5"]
    assert not any(piece.lstrip().startswith(tuple("=+-@")) for piece in pieces)
    assert {len(row) for row in info} == {2}
    if text.isprintable():
        assert dict(sheets(record, "xlsx")[1])["unscaled record: station"].strip() == text.strip()
    (back,) = read_components(write_record(record, "at2")["RSN175_H1.AT2"], "RSN175_H1.AT2")
    assert (back.header.npts, back.header.dt_s, back.header.name) == (43, DT, "230")


@settings(max_examples=150)
@given(
    st.text(max_size=12) | st.sampled_from([*HOSTILE, "../../x", "C:\\x", "CON", "nul.a", "ğ" * 300, "a."]),
    st.sampled_from([format for format in FORMATS if format != "xlsx"]),
)
def test_any_id_gives_safe_names(record_id, format):
    record = replace(RECORD, id=record_id, metadata={"station": record_id})
    files = write_record(record, format)
    assert set(files).isdisjoint(write_record(replace(record, id=record_id + "?"), format))
    for name, data in files.items():
        assert re.fullmatch(r'[^<>:"/\\|?*\x00-\x1f. -][^<>:"/\\|?*\x00-\x1f]*\.\w+', name)
        assert len(name.encode()) < 120
        assert name.split(".")[0].upper() not in ("CON", "NUL")
        if name.endswith(".py"):
            assert len(ast.parse(data.decode("ascii")).body) == 3


@pytest.mark.parametrize(
    ("record", "format", "options", "cause"),
    [
        (RECORD, "sac", {}, "format must be one of"),
        (RECORD, "csv", {"units": "cm"}, "not a known unit"),
        (RECORD, "at2", {"units": "m/s2"}, "AT2 files are in g"),
        (RECORD, "csv", {"scale_factor": np.nan}, "scale_factor must be"),
        (RECORD, "csv", {"scale_factor": 1e308, "units": "gal"}, "finite once scaled"),
        (replace(RECORD, v=component(V, 0.02)), "csv", {}, "one time step"),
    ],
)
def test_a_bad_request_is_refused(record, format, options, cause):
    with pytest.raises(InputError, match=cause):
        write_record(record, format, **options)
