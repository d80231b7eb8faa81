"""What the lines around plain columns say in words of their own: units, steps, directions and lost rows."""

import pytest

from ivme.errors import InputError
from tests.record_files import GAL, MOTION, columns, read
from tests.running import at2

ACCEL = MOTION[0]
PEAK = abs(ACCEL).max()


def bare(title, accel=ACCEL):
    return columns(accel, heading=f"{title}\n-----", dt=None)


def refused_or_warned(title, right, **options):
    """Return why a wrong option is refused; or, where the title is understood and wins, the warning."""
    try:
        header = read(bare(title), **options)[0].header
    except InputError as error:
        return str(error)
    assert header.digest == right.digest
    return header.warnings[0]


@pytest.mark.parametrize(
    ("title", "unit"),
    [
        ("#AmplitudeUnit:  gal. DCoffset(corr)", "gal"),
        ("UNIDADES DE LOS DATOS : Gal (cm/s/s)", "gal"),
        ("Unità di misura: cm/s^2", "gal"),
        ("Beschleunigung in m/s²", "m/s2"),
        ("Accélération en mm/s2", "mm/s2"),
        ("Ölçü: cm/sn2", "gal"),
        ("单位: gal", "gal"),
        ("ALL READINGS CM/SEC/SEC", "gal"),
        ("Registro de aceleraciones [g]", "g"),
        ("amplitudes expressed as a fraction of g", "g"),
        ("y_axis_m/s2", "m/s2"),
        ("Amplitude, m s-2", "m/s2"),
        ("SI units", "m/s2"),
        ("Station: ABC, amplitudes: gal", "gal"),
    ],
)
def test_a_unit_in_any_wording_is_never_overruled(title, unit):
    right = read(bare(title), units=unit, dt_s=0.01)[0].header
    assert "option" in refused_or_warned(title, right, units="in/s2", dt_s=0.01)


@pytest.mark.parametrize(
    "title",
    [
        *("UNITS ARE SEC AND G/10", "in units of 0.001 g", "Amplitude (10^-3 g)"),
        *("raw digital counts", "Unidades: cm/s"),
    ],
)
def test_a_unit_that_no_option_can_name(title):
    with pytest.raises(InputError, match="unit"):
        read(bare(title), units="g", dt_s=0.01)


@pytest.mark.parametrize("title", [f"PGA = {PEAK * GAL:.1f} cm/s2", f"Max. Acc. (gal): -{PEAK * GAL:.1f}"])
def test_a_peak_tells_the_unit_by_its_size(title):
    with pytest.raises(InputError, match="another unit"):
        read(bare(title, ACCEL * GAL), units="g", dt_s=0.01)
    assert read(bare(title), units="g", dt_s=0.01)[0].header.warnings == ()


def test_a_unit_below_the_samples_or_in_a_peer_header_counts_too():
    with pytest.raises(InputError, match="another unit"):
        read(columns() + "# all values: gal\n", units="g")
    with pytest.raises(InputError, match="another unit"):
        read(at2(ACCEL).decode().replace("IN UNITS OF G", "CM/SEC/SEC"), units="g")


def test_a_unit_that_means_nothing_is_quoted():
    (warning,) = read(bare("Units: furlongs"), units="g", dt_s=0.01)[0].header.warnings
    assert "'Units: furlongs' was not understood" in warning


@pytest.mark.parametrize(
    "title",
    [
        "#SampleRate(Hz): 200",
        "INTERVALO DE MUESTREO, C1-C6 (s) : /0.005/0.005",
        "VEL. DE MUESTREO (muestras/s): 200",
        "Abtastrate 200 Hz",
        "Passo di campionamento: 0,005",
        "one value every 5 ms",
        "DELTA = 5.0E-03",
        "Step: 1/200 s",
        "Kayıt aralığı 0.005 sn",
        "Kobe, 200 Hz",
        "4000 points at 0.005 sec",
        "SAMPLING_FREQUENCY_HZ: 200",
    ],
)
def test_a_step_in_any_wording_is_never_overruled(title):
    right = read(bare(title), units="g", dt_s=0.005)[0].header
    assert right.dt_s == 0.005
    assert "time step" in refused_or_warned(title, right, units="g", dt_s=0.02)


@pytest.mark.parametrize(
    "title",
    [
        *(
            "Scaled to 0.4 g",
            "SDS = 1.2 g, SD1 = 0.4 g",
            "g = 9.81 m/s2",
            "Full scale (g): 2",
            "Vs30 = 760 m/s",
        ),
        *("Station: GAL", "Prepared by G. Yılmaz, e.g. for class G", "Yön: K-G", "PGV (cm/s): 31"),
        *(
            "Filter: 0.1 - 50 Hz",
            "Low-pass 100 Hz",
            "Instrument period 0.02 s",
            "Duration: 2 s",
            "Damping 0.05",
        ),
        *("Number of samples: 200", "1999-08-17 00:01:39.05", "Step 3 of the study", "Slip rate 20 mm/yr"),
        *("Recurrence interval 475 years", "Predominant frequency 2.5 Hz"),
    ],
)
def test_other_figures_say_nothing_of_the_samples(title):
    (part,) = read(bare(title, ACCEL * GAL), units="cm/s2", dt_s=0.01)
    assert (part.header.pga_g, part.header.warnings) == (pytest.approx(PEAK), ())


@pytest.mark.parametrize(
    ("title", "azimuth"),
    [
        *(
            (title, None)
            for title in ("Orientation : UP", "Bileşen: Düşey", "Doğrultu = düşey", "Channel: HNZ")
        ),
        *((title, None) for title in ("Düşey bileşen", "Kobe, vertical component", "Dir.  U-D")),
        ("Vertical acceleration of Kobe", None),
        ("Sensor azimuth: 0\nSensor dip: -90", None),
        ("Orientation: N 20 W", 340),
        ("Yönü: Doğu-Batı", 90),
        ("Kuzey-Güney bileşeni", 0),
        ("COMPONENT_AZIMUTH: 140 deg", 140),
        ("Channel 12, component 230", 230),
    ],
)
def test_a_stated_direction(title, azimuth):
    (part,) = read(bare(title), units="g", dt_s=0.01)
    assert (part.header.vertical, part.header.azimuth_deg) == (azimuth is None, azimuth)


@pytest.mark.parametrize(
    "title", ["Channel: 12", "Component 2", "Back azimuth: 140", "Rupture direction: NE", "Components: E N Z"]
)
def test_what_is_no_direction_leaves_the_name_to_tell(title):
    assert read(bare(title), "kobe_UP.txt", units="g", dt_s=0.01)[0].header.vertical


@pytest.mark.parametrize("dt", [None, 0.01])
@pytest.mark.parametrize(
    "title",
    [
        "components: Z N E",
        "Bileşenler: Düşey, K-G, D-B",
        "Channels = HNZ/HNN/HNE",
        "Column order: time, UD (up is +), NS, EW",
        "Orientation: up; 360; 90",
    ],
)
def test_a_line_that_lists_the_components(title, dt):
    parts = read(columns(*MOTION, heading=f"{title}\nunits: g\ndt: 0.01", dt=dt))
    assert [(part.header.vertical, part.header.azimuth_deg) for part in parts] == [
        (True, None),
        (False, 0),
        (False, 90),
    ]
    assert {part.header.recording for part in parts} == {"record"}


@pytest.mark.parametrize(("row", "dt"), [("Z.00 -0.00059", 0.01), ("l.99 0.00059", 0.01), ("O.OO59", None)])
def test_a_mistyped_row_at_either_end_is_named(row, dt):
    for text in (columns(dt=dt) + row, f"{row}\n" + columns(dt=dt)):
        (warning,) = read(text, units="g", dt_s=0.01)[0].header.warnings
        assert f"{row!r}" in warning
    assert read(columns(dt=dt) + "End of record 12", units="g", dt_s=0.01)[0].header.warnings == ()
