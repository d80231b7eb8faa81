"""Small made-up files of COSMOS, GeoNet, CWA, ASA and ITACA. All take their samples in g."""

import numpy as np

from tests.record_files import GAL, MOTION, wrapped


def peak(accel):
    return accel[np.abs(accel).argmax()]


def table(known, form, per_line):
    return wrapped([known.get(place, -999) for place in range(1, 101)], form, per_line)


def cosmos_series(
    accel=MOTION[0],
    *,
    title="Corrected acceleration",
    azimuth=90,
    label="90 deg",
    scnl="TST.HNE.XX.--",
    location="",
    integers=None,
    reals=None,
    units="cm/sec2(04)",
    one_g=GAL,
):
    volume = 1 if title.startswith("Unc") else 2
    whole = {1: volume, 2: 1 if "accel" in title else 2, 3: 4, 19: 4, 54: azimuth} | (integers or {})
    real = {1: 38.4, 2: 27.1, 3: 25, 4: 410, 10: 38.1, 11: 26.8, 12: 11.5, 13: 6.6, 17: 42.5, 34: 0.005}
    real |= {54: 0.075, 57: 40, 62: 10, 64: peak(accel) * one_g} | (reals or {})
    quantity = title.split()[1]
    return f"""{title:<26}(Format v01.20 with 13 text lines)
Record of Example Bay Earthquake of Fri Oct 30, 2020 11:51 UTC
Hypocenter: 38.10000   26.80000 H= 11km Mw=6.6
Origin: 2020/10/30 11:51:24    UTC
Statn No: 02-000011 Code:XX-TST    AGCY Harbour Road
Coords: 38.4000   27.1000  Site geology:
Recorder: Etna   s/n 1 ( 3 Chns of   3 at Sta) Sensor: FBA
Rcrd start time:10/30/2020, 11:51:30.500 UTC (Q=5) RcrdId: (see comment)
Sta Chan   1:{label:>7} (Rcrdr Chan  1) Location:{location}
Raw record length =   2.000 sec
Processed: 2020-11-01
Record filtered below  0.07 Hz (periods over 13.33 secs), and above 40.0 Hz
Values used when parameter or data value is unknown/unspecified:   -999, -999.00
 100 Integer-header values follow on  10 lines, Format= (10I8)
{table(whole, "8d", 10)} 100 Real-header values follow on  17 lines, Format= (6F13.6)
{table(real, "13.6f", 6)}   1 Comment line(s) follow, each starting with a "|":
|<SCNL>{scnl}
{len(accel):8} {quantity} pts, approx {len(accel) // 100:4} secs, units={units},Format=(8F10.5)
{wrapped(accel * one_g, "10.5f", 8)}End-of-data for Chan 1 {quantity}
"""


def cosmos(motion=MOTION, **changes):
    axes = [(360, "360 deg", "N"), (90, "90 deg", "E"), (400, "Up", "Z")]
    return "".join(
        cosmos_series(accel, azimuth=azimuth, label=label, scnl=f"TST.HN{code}.XX.--", **changes)
        for accel, (azimuth, label, code) in zip(motion, axes, strict=False)
    )


def geonet(motion=MOTION, *, raw=False, dt=0.01, factor=1.0):
    blocks = []
    for accel, label in zip(motion * GAL * 10, ("N28W", "S62W", "Up"), strict=False):
        others = 0 if raw else len(accel)
        integers = [0] * 30 + [len(accel), 0, 0, len(accel), others, others, 0, 0, 0, 0]
        reals = [0.0] * 25 + [dt] + [0.0] * 34
        treated = (
            f"Raw readings in units of {factor:.2f} mm/s/s  at intervals of {dt:.3f} s\nData is unfiltered"
            if raw
            else f"Instrument corrected data at {dt:.3f} sec intervals\n"
            "Band-pass filter transition bands are .05-.10 Hz and 24.50-25.50 Hz"
        )
        series = [accel / factor] + ([] if raw else [np.cumsum(accel) * dt, accel / 7])
        volume = "Uncorrected" if raw else "Corrected"
        blocks.append(f"""{volume} accelerogram 20160214_001343_TSTS_20 GNS Science
Site TSTS      43 30 00S  172 45 00E     Cusp file:  20160214_001345_TSTS
Test School
Instrument Cusp_1
Resolution: 18-bit   Instr Period: 0.0050 s   Damping: 0.700
Accelerogram 20160214_001343_TSTS_20                 Processed 2016 February 22
10 km east of Town
2016 February 14         00:13:43 UT
Epicentre  43 15 00S 172 30 00E  Bearing N61E  Dist   34km  Depth    8km Mw 5.70
Number of points  {len(accel)}    Duration 2.00 s
{treated}
Component {label}
Acceleration:  peak {peak(accel):8.1f} mm/s/s at   1.00 sec     rms      2.2 mm/s/s
Velocity record unevaluated
Displacement record unevaluated
{wrapped(integers, "8d", 10)}{wrapped(reals, "8.4f", 10)}{"".join(wrapped(s, "8.1f", 10) for s in series)}""")
    return "".join(blocks)


def cwa(motion=MOTION):
    north, east, up = motion * GAL
    extremes = "".join(
        f"#AmplitudeMAX. {label}: {a.max():8.3f}~ {a.min():8.3f}\n"
        for label, a in (("N", north), ("E", east), ("U", up))
    )
    return f"""#Earthquake Information
#Origin Time(GMT+08): 2022/09/18-02:44:15
#EpicenterLongitude(E): 121.20
#EpicenterLatitude(N): 23.14
#Depth(km): 7.8
#Magnitude(Ml): 6.8

#Station Information
#StationCode: TST
#StationName: Test
#StationLongitude(E): 121.025
#StationLatitude(N): 23.187
#StartTime(GMT+08): 2022/09/18-02:44:00.000
#RecordLength(sec): {len(up) / 100:g}
#SampleRate(Hz): 100
#AmplitudeUnit:  gal. DCoffset(corr)
{extremes}#DataSequence: Time N(+); E(+); U(+)
#Data: 4F10.3
""" + wrapped(np.c_[np.arange(len(up)) / 100, north, east, up].ravel(), "10.3f", 4)


def asa(motion=MOTION, labels=("N00E", "N90E", "V"), quality="Registro digital completo"):
    def lines(key, values, end=""):
        halves = (("C1-C6", values[:6]), ("C7-C12", values[6:]))
        return "\n".join(f"{key} {name}{end} : " + "".join(f"/{v}" for v in half) for name, half in halves)

    rule = "---------+" * 8
    rows = [
        "".join(f"{a[at] * GAL:10.4f}" if at < len(a) else " " * 10 for a in motion)
        for at in range(max(map(len, motion)))
    ]
    return f"""ARCHIVO ESTANDAR DE ACELERACION:
VERSION DEL FORMATO                    : 2.0
NOMBRE DE LA ESTACION                  : PATIO DE PRUEBA
CLAVE DE LA ESTACION                   : PRUE
COORDENADAS DE LA ESTACION             : 19.33 LAT. N
                                       : 99.18 LONG. W
ALTITUD (msnm)                         : 2240
{lines("ORIENTACION", labels, " (rumbo;orientacion)")}
{lines("VEL. DE MUESTREO,", [100] * len(labels), " (muestras/s)")}
{lines("INTERVALO DE MUESTREO,", [0.01] * len(labels), " (s)")}
FECHA DEL SISMO [GMT]                  : 2017/09/19
HORA EPICENTRO (GMT)                   : 18:14:40.5
MAGNITUD(ES)                           : /Mb=6.5/Mw=7.1/Mc=6.0
COORDENADAS DEL EPICENTRO              : 18.33 LAT. N
                                       : 98.67 LONG. W
PROFUNDIDAD FOCAL (Km)                 : 38.5
{lines("DURACION DEL REGISTRO (s),", [len(a) / 100 for a in motion])}
{lines("NUM. TOTAL DE MUESTRAS,", [len(a) for a in motion])}
{lines("ACEL. MAX.(Gal),", [f"{peak(a) * GAL:.2f}" for a in motion])}
UNIDADES DE LOS DATOS                  : Gal (cm/s/s)
FACTOR DE DECIMACION                   : 1
CALIDAD DEL ACELEROGRAMA:
{quality}
COMENTARIOS:
DATOS DE ACELERACION:
{rule}
{"".join(f"CANAL-{at + 1}".rjust(10) for at in range(len(labels)))}
{"".join(label.rjust(10) for label in labels)}
{rule}
""" + "".join(row + "\n" for row in rows)


def itaca(accel=MOTION[0], orientation="NS"):
    return f"""Event Date & Time             : 2009-04-06 01:32:39
Station Code / Name           : 77 / Testville, Italy
Network                       : XX (A Network)
Orientation                   : {orientation}
Processing Info               : Acausal Butterworth bandpass filtering
Filter Cut-off Frequency (Hz) : 0.080 - 30.000
Time Increment (s)            : 0.01
Number of Data                : {len(accel)}
PGA (m/s/s)                   : {abs(peak(accel)) * GAL / 100:.7E}
Accelaration time series in m/s/s
""" + wrapped(accel * GAL / 100, "14.7E", 5)
