"""Columns of text and workbooks, where a file says the least and a misreading is the easiest."""

import numpy as np
import pytest

from ivme.errors import InputError
from ivme.records import ReadOptions
from tests.motions import quake
from tests.record_files import GAL, MOTION, columns, read, wrapped
from tests.workbooks import workbook

ACCEL = MOTION[0]
TIMES = np.arange(200) * 0.01
SMOOTH = np.convolve(quake(3, 600)[0], np.hanning(12) / 6, "same")
VELOCITY = np.r_[0, np.cumsum(ACCEL[1:] + ACCEL[:-1])]
DISPLACEMENT = np.r_[0, np.cumsum(VELOCITY[1:] + VELOCITY[:-1])]


def turkish(text):
    return text.replace(".", ",")


def short(value):
    return repr(value[:40]) if isinstance(value, str) else ""


def assert_reads(content, motion=(ACCEL,), dt_s=0.01, **options):
    components = read(content, **options)
    assert [part.header.dt_s for part in components] == [dt_s] * len(motion)
    for part, accel in zip(components, motion, strict=True):
        np.testing.assert_allclose(part.accel_g, accel, atol=1e-8, rtol=1e-7)
    return [part.header for part in components]


@pytest.mark.parametrize(
    "text",
    [
        columns(heading="time,acc (g)", delimiter=","),
        columns(heading="time_s, accel_g", delimiter=", "),
        columns(heading="Time (s)  Acceleration (g)"),
        columns(heading="t[s] a[g]"),
        columns(heading="Time Acc\n(s) (g)\n------ -----"),
        columns(heading="Zaman;İvme\nsn;g", delimiter=";"),
        columns(ACCEL * GAL, heading="time_s,acc_cm_s2", delimiter=","),
        columns(ACCEL * GAL, heading="TIME (SEC)\tACCEL (CM/SEC/SEC)", delimiter="\t"),
        columns(ACCEL * 9.80665, heading="# time (s), acceleration (m/s^2)"),
        columns(ACCEL * 1000, heading="Time (ms),Acc (mg)", delimiter=",", dt=10),
        turkish(columns(ACCEL * GAL, heading="ZAMAN (SN);İVME (CM/SN²)", delimiter=";")),
        turkish(columns(ACCEL * GAL, heading="zaman\tıvme (gal)", delimiter="\t")),
        "Düzce kaydı;\n12.11.1999;\n;\n"
        + turkish(columns(heading="Süre;İvme (g)", delimiter=";"))
        + ";\n;\n",
        "sep=;\n" + columns(heading="t;a (g)", delimiter=";"),
        '"t","a (g)"\n'
        + "".join(f'"{row}"\n'.replace(" ", '","') for row in turkish(columns()).splitlines()),
        "".join(f",{row},\n" for row in columns(heading="t,a (g)", delimiter=",").splitlines()),
        columns(heading="Units: g", form=".8E").replace("E", "D"),
        columns(heading="Acceleration (g)"),
        columns(heading="Scale factor = 1.0\nUnits are in g"),
        columns(heading="t,acc\n-,g", delimiter=","),
        columns(heading="t,acc (g)", delimiter=",").replace("0", "\N{FULLWIDTH DIGIT ZERO}", 3),
        columns(heading="t,acc (g),Remarks", delimiter=",").replace("\n0.", ",checked\n0."),
        "Zaman;İvme (g);;;\n" + turkish(columns(delimiter=";")).replace("\n", ";;En büyük ivme;0,3\n", 2),
        "".join(f'"{row}"\n' for row in columns(heading="t,acc (g)", delimiter=",").splitlines()),
        "t,acc (mm/s2)\n"
        + "".join(f'{t:.2f},"{a * GAL * 10:,.6f}"\n' for t, a in zip(TIMES, ACCEL, strict=True)),
        columns(heading="Units: g", form=".8E").replace(" -", "-"),
        columns(heading="PGA (cm/s2) = 294\nBirim = g").replace("-", "−"),
        columns(heading="Peak acceleration (cm/s2)\nAcceleration in g").replace("\n", "\n\n"),
        columns(heading="t a(g)").replace("\n1.000", "\n# a note\n1.000") + "End of the record\n",
        columns(ACCEL, TIMES, heading="acc (g),time (s)", delimiter=",", dt=None),
        columns(np.arange(200), TIMES, ACCEL, heading=",time,acc (g)", delimiter=",", dt=None),
        columns(ACCEL, VELOCITY, DISPLACEMENT, heading="Time(s) Acc(g) Vel(cm/s) Disp(cm)"),
        columns(VELOCITY, ACCEL, heading="Zaman;Hız (cm/s);İvme (g)", delimiter=";"),
        columns(heading="# Matched acceleration (g), dt=0.01000000s\n# Data points follow:", dt=None),
        columns(heading="# npts = 200, dt = 0.01 s, units = g"),
        columns(heading="NPTS=200, DT=0.01\ntime acc(g)"),
        columns(heading="Time step (ms): 10\nacc_g", dt=None),
        columns(heading="Sampling rate: 100 Hz\nUnit: g", dt=None),
        turkish(columns(heading="ZAMAN ADIMI: 0.01 sn\nİvme (g)", dt=None)),
        "npts: 200\ndt: 0.01\nunits: g\n" + wrapped(ACCEL, "16.8E", 5),
        "units: g\n" + wrapped(np.c_[TIMES, ACCEL].ravel(), "16.8E", 6),
    ],
    ids=short,
)
def test_a_file_that_says_it_all_needs_no_option(text):
    (header,) = assert_reads(text)
    assert header.warnings == ()


@pytest.mark.parametrize(
    "text",
    [
        columns(dt=None),
        turkish(columns(dt=None)),
        "200\n" + columns(dt=None),
        columns(np.arange(1, 201), ACCEL, dt=None),
        columns(np.arange(1, 201), TIMES, ACCEL, dt=None),
        columns(heading="Kocaeli 1999", dt=None),
        columns(heading="1999 Kocaeli earthquake"),
        columns(heading="Acceleration record"),
        columns(heading="NS component"),
        columns(heading="Time history", dt=None),
        columns(heading="dt,0.01", delimiter=","),
        columns(heading="Vs30 (m/s): 300\nDepth (m): 12"),
        wrapped(ACCEL, "16.8E", 200),
        "".join(f"{value:.8f}," for value in ACCEL),
    ],
    ids=short,
)
def test_options_supply_what_is_missing(text):
    (component,) = read(text, units="g", dt_s=0.01)
    np.testing.assert_allclose(component.accel_g, ACCEL, atol=1e-8)
    assert (component.header.dt_s, component.header.warnings) == (0.01, ())


@pytest.mark.parametrize(
    ("unit", "one_g"),
    [("G", 1), ("m/sn2", 9.80665), ("m s-2", 9.80665), ("cm/s/s", GAL), ("Gal", GAL), ("in/s²", 386.08858)],
)
def test_units_as_typed(unit, one_g):
    assert_reads(columns(ACCEL * one_g), units=unit)


@pytest.mark.parametrize(
    ("dt_s", "form", "start"),
    [
        (1 / 256, ".3f", 0),
        (1 / 256, ".4f", 1),
        (1 / 300, ".5f", 0),
        (0.005, ".4E", 0),
        (0.0123, "g", 500),
        (0.02, "", 1),
    ],
)
def test_rounded_times_give_the_step_behind_them(dt_s, form, start):
    rows = (f"{format((start + at) * dt_s, form)} {value}\n" for at, value in enumerate(np.tile(ACCEL, 20)))
    assert_reads("".join(rows), [np.tile(ACCEL, 20)], dt_s, units="g")


def test_times_too_coarse_for_their_step_need_the_step():
    text = "".join(f"{at * 0.005:.2f} {value}\n" for at, value in enumerate(ACCEL))
    with pytest.raises(InputError, match="uneven"):
        read(text, units="g")
    assert read(text, units="g", dt_s=0.005)[0].accel_g.tolist() == ACCEL.tolist()


@pytest.mark.parametrize("lost", [1, 100, 198])
@pytest.mark.parametrize("heading", ["", "dt = 0.01"])
def test_a_missing_row_is_never_closed_up(lost, heading):
    text = columns(np.delete(TIMES, lost), np.delete(ACCEL, lost), dt=None, heading=heading)
    with pytest.raises(InputError, match=r"uneven.*--dt.*records\.dt"):
        read(text, units="g")
    (component,) = read(text, units="g", dt_s=0.01)
    np.testing.assert_allclose(np.delete(component.accel_g, lost), np.delete(ACCEL, lost), atol=1e-8)
    assert "interpolated" in component.header.warnings[0]


@pytest.mark.parametrize(
    ("heading", "names"),
    [
        ("t,NS,EW,UD", ["NS", "EW", "UD"]),
        ("Time (s),Acc N-S (g),Acc E-W (g),Acc U-D (g)", ["N-S", "E-W", "U-D"]),
        ("time_s,h1_g,h2_g,v_g", ["h1", "h2", "v"]),
        ("t,ax,ay,az", ["X", "Y", "Z"]),
        ("Zaman,K-G,D-B,Düşey", ["K-G", "D-B", "Düşey"]),
        ("t,140,230,UP", ["140", "230", "UP"]),
        ("t,N,E,Z", ["N", "E", "Z"]),
    ],
)
def test_named_components_are_one_recording(heading, names):
    headers = assert_reads(columns(*MOTION, heading=heading, delimiter=","), MOTION, units="g")
    assert [(header.name, header.recording) for header in headers] == [(name, "record") for name in names]
    assert [header.vertical for header in headers] == [False, False, True]


def test_columns_of_different_earthquakes_are_never_paired():
    motion = [ACCEL[:150], MOTION[1]]
    headers = assert_reads(columns(*motion, heading="t;Kobe;Düzce", delimiter=";"), motion, units="g")
    assert [header.recording for header in headers] == ["record_Kobe", "record_Düzce"]


def test_unnamed_columns_need_the_option():
    text = columns(*MOTION)
    with pytest.raises(InputError, match=r"4 columns.*--columns.*records\.columns"):
        read(text, units="g")
    headers = assert_reads(text, MOTION[[0, 2]], units="g", columns=("time", "v", "skip", "140"))
    assert [(header.vertical, header.azimuth_deg) for header in headers] == [(True, None), (False, 140)]
    with pytest.raises(InputError, match="describes 2 columns, but the file has 4"):
        read(text, units="g", columns=("time", "h1"))


def test_a_heading_wins_over_the_option():
    text = columns(ACCEL, VELOCITY, heading="t acc(g) vel(cm/s)")
    (header,) = assert_reads(text, columns=("time", "h1", "h2"))
    assert "column 3 is not h2" in header.warnings[0]


@pytest.mark.parametrize("others", [[VELOCITY], [VELOCITY, DISPLACEMENT]])
def test_unnamed_integrals_are_not_components(others):
    (header,) = assert_reads(columns(ACCEL, *others), units="g")
    assert "integrals" in header.warnings[0]


@pytest.mark.parametrize("per_line", [2, 3, 5, 7, 8])
def test_wrapped_values_are_not_columns(per_line):
    title = "Acceleration in g\n" if per_line % 2 else "Acceleration (g)\n"
    (component,) = read(title + wrapped(SMOOTH, "16.8E", per_line), dt_s=0.01)
    np.testing.assert_allclose(component.accel_g, SMOOTH, atol=1e-8)
    assert f"the {per_line} values on each line" in component.header.warnings[0]


@pytest.mark.parametrize("per_line", [2, 3, 5, 7])
def test_values_too_rough_to_tell_need_the_option(per_line):
    noise = np.random.default_rng(1).normal(0, 0.1, 600)
    text = wrapped(noise, "16.8E", per_line)
    with pytest.raises(InputError, match=r"wrapped.*--columns"):
        read(text, units="g", dt_s=0.01)
    (component,) = read(text, units="g", dt_s=0.01, columns=("wrapped",))
    np.testing.assert_allclose(component.accel_g, noise, atol=1e-8)


def test_two_smooth_columns_are_not_wrapped_values():
    components = read(columns(SMOOTH, SMOOTH[::-1], dt=None), units="g", dt_s=0.01)
    np.testing.assert_allclose([part.accel_g for part in components], [SMOOTH, SMOOTH[::-1]], atol=1e-8)


def with_row(index, row, text=None):
    lines = (text or columns(delimiter=",")).split("\n")
    lines[index] = row
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (with_row(0, "0.000,NaN"), "line 1: .* not a row of finite numbers"),
        (with_row(1, "0.010,#DEĞER!"), "line 2: .* not a row"),
        (with_row(50, "0.500,abc"), "line 51: .* not a row"),
        (with_row(199, "1.990,inf"), "line 200: .* not a row"),
        (with_row(199, "1.990,0.1x"), "line 200: .* not a row"),
        (with_row(0, "0.000,0.001,the first value"), "line 1: .* not a row"),
        (with_row(50, "0.490,0,1,note", columns(heading="t,acc", delimiter=",")), "line 51 has 3 values"),
        (with_row(50, "0.500,"), "line 51 has 1 values"),
        (with_row(50, "0.500,0.1,0.2"), "line 51 has 3 values"),
        (with_row(50, "0.100,0.1"), "times do not rise"),
        (with_row(0, "nan", columns(dt=None)), "line 1: .* not a row"),
        (with_row(50, "#N/A", columns(dt=None)), "line 51: .* not a row"),
        (with_row(50, "-", columns(dt=None)), "line 51: .* not a row"),
        (with_row(50, "0,500;0.1", turkish(columns(delimiter=";"))), "one decimal mark"),
        (turkish(columns(delimiter=",")), "columns"),
        (columns(form=".6E")[:-5], "cut short"),
        (columns() + "Second component\n" + columns(), "line 201: .* not a row"),
        (columns(heading="npts = 1000000000"), "says 1000000000 points"),
        (columns(heading="dt = 0.02"), "time step is 0.02 s but the times are 0.01 s apart"),
        (columns(heading="Time (min) Acc"), "seconds or milliseconds"),
        (columns(heading="Time (s) Velocity (cm/s)"), "no column holds acceleration.*velocity"),
        (columns(heading="t NS(cm)"), "no column holds acceleration.*displacement"),
        (columns(heading="Velocity time series of a station", dt=None), "holds velocity"),
        (columns(heading="units: cm/s"), "holds velocity"),
        (columns(heading="t acc(counts)"), "'counts' is not a known unit"),
        (columns(heading="t acc(g/10)"), "not a known unit"),
        (columns(heading="Units: g\nAcceleration in m/s2 below"), "more than one unit"),
        (columns(heading="Period (s) Sa (g)"), "spectrum"),
        (columns(TIMES**2, np.abs(ACCEL), dt=None), "as in a spectrum"),
        (columns([], VELOCITY, heading="t,acc (g),vel", delimiter=","), "no column holds acceleration"),
        (columns(TIMES, heading="t,acc (g)", dt=None), "name 2 columns, but the numbers fill 1"),
        (columns(heading="T (s),Sae (g)", delimiter=","), "spectrum"),
        ("rsn,mw\n1,6.5\n2,7.1\n", "no column holds acceleration"),
        ("Read me.\nThese are 7 records.\n", "not a record file"),
    ],
    ids=short,
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, units="g", dt_s=0.01)


def test_what_is_missing_is_named_with_its_option():
    with pytest.raises(
        InputError, match=r"no unit and no time step.*--units.*records\.units.*--dt.*records\.dt"
    ):
        read(columns(dt=None))
    with pytest.raises(InputError, match="states no unit;"):
        read(columns(heading="PGA = 0.3 g\ntime acceleration"))
    with pytest.raises(InputError, match="states no time step;"):
        read(columns(np.arange(200), ACCEL, dt=None), units="g")


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (columns(ACCEL * GAL), "implausible"),
        (columns(ACCEL + 1), "never change sign"),
        (columns(heading="Scale factor: 2.5"), "mentions a factor"),
        (columns(heading="t,acc (g) x 1000", delimiter=","), "mentions a factor"),
        (columns(ACCEL, VELOCITY, DISPLACEMENT, heading="t,a,v,u", delimiter=","), "passed over: v, u"),
        ("about " + columns(), "taken as a title"),
        (with_row(50, "", columns(dt=None)), "line 51 has no value"),
    ],
    ids=short,
)
def test_warnings(text, doubt):
    (warning,) = read(text, units="g", dt_s=0.01)[0].header.warnings
    assert doubt in warning


@pytest.mark.parametrize(
    "options",
    [
        {"units": "cm/s"},
        {"dt_s": 0},
        {"dt_s": np.nan},
        {"columns": ("time",)},
        {"columns": ("time", "sideways")},
    ],
)
def test_a_bad_option_is_refused_at_once(options):
    with pytest.raises(InputError):
        ReadOptions(**options)


def sheet(heading, *series):
    return [["Deprem kaydı"], [], heading, *np.c_[(TIMES, *series)].tolist()]


def test_a_workbook():
    rows = sheet(["Zaman (s)", "NS (g)", "EW (g)"], *MOTION[:2])
    rows[9][1] = turkish(repr(rows[9][1]))
    headers = assert_reads(workbook(**{"Notes": [["Made by hand"]], "Data": rows}), MOTION[:2])
    assert [(header.name, header.recording, header.warnings) for header in headers] == [
        ("NS", "record", ()),
        ("EW", "record", ()),
    ]


@pytest.mark.parametrize(
    ("names", "recordings"),
    [(["NS", "EW"], ["record"] * 2), (["Kobe", "Düzce"], ["record_Kobe", "record_Düzce"])],
)
def test_a_sheet_for_each_component_or_record(names, recordings):
    sheets = {name: sheet(["t", "acc (g)"], accel) for name, accel in zip(names, MOTION, strict=False)}
    headers = assert_reads(workbook(**sheets), MOTION[:2])
    assert [(header.name, header.recording) for header in headers] == list(
        zip(names, recordings, strict=True)
    )


def test_a_sheet_that_cannot_be_read_is_named():
    spectrum = {"Spektrum": sheet(["Periyot", "Sa (g)"], ACCEL)}
    (header,) = assert_reads(workbook(**{"Data": sheet(["t", "acc (g)"], ACCEL), **spectrum}))
    assert "sheet 'Spektrum'" in header.warnings[0]
    with pytest.raises(InputError, match=r"sheet 'Spektrum'.*spectrum"):
        read(workbook(**spectrum))


@pytest.mark.parametrize(
    "heading",
    [
        *(
            f"t\tAcc ({unit})"
            for unit in ("metre/s2", "meters/sec^2", "m/saniye²", "m/sq.s", "m/s2.", "m/sÂ²")
        ),
        *(f"Units: {unit}" for unit in ("m / s2", "m/s ^2", "m s^-2", "meters per second squared")),
        "Birimler: m/s2",
        "İvme değerleri m/s2 cinsindendir",
    ],
)
def test_a_unit_in_words_wins_over_the_option(heading):
    assert_reads(columns(ACCEL * 9.80665, heading=heading, delimiter="\t"), units="g")


def test_a_garbled_unit_is_not_replaced_by_the_option():
    with pytest.raises(InputError, match="not a known unit"):
        read(columns(heading="t,Acc (m/s?)", delimiter=","), units="g")


@pytest.mark.parametrize(
    "title",
    [
        *("100 samples per second", "100 sps", "Fs = 100 Hz", "Örnekleme: 100 Hz", "dt = 10 millisec"),
        *("Sampling rate: 0.01 s", "Sampling frequency: 0.1 kHz", "Örnekleme periyodu: 0,01"),
    ],
)
def test_a_rate_in_other_words_wins_over_the_option(title):
    (part,) = read(columns(heading=title, dt=None), units="g", dt_s=0.02)
    assert part.header.dt_s == 0.01


@pytest.mark.parametrize("mark", ".,")
def test_whole_numbers_with_a_thousands_mark_are_not_taken_for_decimals(mark):
    text = "Acc (mm/s2)\n" + "".join(f"{a * GAL * 10:,.0f}\n".replace(",", mark) for a in ACCEL)
    with pytest.raises(InputError, match="thousands"):
        read(text, dt_s=0.01)


@pytest.mark.parametrize("file", ["Duzce_NS.vel", "Duzce_disp_NS.txt", "Düzce hız.csv"])
def test_bare_numbers_named_as_another_quantity_are_refused(file):
    with pytest.raises(InputError, match="the name suggests"):
        read(columns(), file, units="g")
    assert read(columns(heading="Units: g"), file)


def test_t_is_transverse_where_it_cannot_be_time():
    headers = assert_reads(columns(*MOTION, heading="Time,L,T,V", delimiter=","), MOTION, units="g")
    assert [header.name for header in headers] == ["L", "T", "V"]


def test_one_motion_in_two_columns_is_not_quietly_a_pair():
    assert_reads(columns(ACCEL, ACCEL * 9.81, heading="t,Acc (g),Acc (m/s2)", delimiter=","))
    scaled, _ = read(columns(ACCEL, ACCEL * 1.5), units="g")
    assert "a multiple of the first" in " ".join(scaled.header.warnings)
