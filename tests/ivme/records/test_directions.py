"""No direction is assumed in silence."""

import random
import unicodedata
import zipfile
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from ivme.records import ReadOptions, load_records
from ivme.records.formats import read_components
from ivme.records.grouping.groups import group
from ivme.records.metadata.table import read_metadata
from ivme.records.naming.directions import is_assumed
from ivme.records.naming.filenames import parse_file_name
from ivme.records.naming.labels import direction_of
from ivme.records.writers import write_at2, write_record
from tests.components import component
from tests.motions import quake
from tests.reference_data import reference

OPTIONS = ReadOptions(units="g", dt_s=0.01)
MOTIONS = [quake(seed, 600)[0] * share for seed, share in enumerate((1, 0.9, 0.6, 0.8))]


def text(accel_g, title="", form=".7e"):
    return (title + "".join(f"{value:{form}}\n" for value in accel_g)).encode()


def grouped(names, table=None, motions=MOTIONS):
    files = (
        names if isinstance(names, dict) else dict(zip(names.split("|"), map(text, motions), strict=False))
    )
    headers = [part.header for name, data in files.items() for part in read_components(data, name, OPTIONS)]
    return group(headers, table and read_metadata(table.encode(), "table.csv"))


def files_of(record):
    return {role: header.file for role, header in record.components.items()}


@pytest.mark.parametrize(
    "label", ["U-D", "Düşey", "düşey bileşen", "BHZ00", "HHZ--", "HNZ.--", "Up (vertical)", "+UD", "Z comp."]
)
def test_labels_of_the_vertical(label):
    assert direction_of(label).vertical


@pytest.mark.parametrize(
    ("name", "recording", "found"),
    [
        ("Van_D-B.txt", "Van", "D-B"),
        ("Van_K-G_ham_2.txt", "Van_ham_2", "K-G"),
        (unicodedata.normalize("NFD", "Düşey Erciş.txt"), "Erciş", "Düşey"),
        ("Bolu (UD).txt", "Bolu", "UD"),
        ("BoluUD1999.txt", "Bolu1999", "UD"),
        ("Bolu.dwn", "Bolu", "dwn"),
        ("Bolu_UD_120.txt", "Bolu_120", "UD"),
        ("Bolu_NS_v1.txt", "Bolu_v1", "NS"),
        ("DB_1401_Z.txt", "DB_1401", "Z"),
        ("TK.1401.HNZ.00.txt", "TK.1401.00", "HNZ"),
        ("Bolu_22.5deg.txt", "Bolu", "22.5deg"),
        ("RSN6_IMPVALL.I_I-ELC180.AT2", "RSN6_IMPVALL.I_I-ELC", "180"),
    ],
)
def test_a_direction_anywhere_in_a_name(name, recording, found):
    parsed = parse_file_name(name)
    assert (parsed.recording, parsed.component) == (recording, found)


@pytest.mark.parametrize(
    "stem",
    [
        "a_dt 0.005",
        "a_x1.25",
        "a_x180",
        "a_sf_090",
        "a_1.090",
        "XX.STA.00",
        "TK3139",
        "TK3090",
        "gm_001",
        "3",
        "ATHENS",
        "ch1",
        "North_Van_2",
        "a_UD_E",
    ],
)
def test_what_is_no_direction(stem):
    (record,) = grouped(f"{stem}.txt").records
    assert (record.id, record.h1.azimuth_deg, is_assumed(record.h1)) == (stem, None, True)
    assert any("assumed to be horizontal" in warning for warning in record.warnings)


@pytest.mark.parametrize(
    ("names", "azimuths"),
    [
        ("a_E_7.txt|a_N_7.txt|a_Z_7.txt", [90, 0]),
        ("a_140_raw2.txt|a_230_raw2.txt|a_UP_raw2.txt", [140, 230]),
        ("H-E12140.txt|H-E12230.txt|H-E12-UP.txt", [140, 230]),
        ("LIMAEW.txt|LIMANS.txt|LIMAUD.txt", [90, 0]),
        ("EW/a.txt|NS/a.txt|UD/a.txt", [90, 0]),
        ("X_Bolu.txt|Y_Bolu.txt|Z_Bolu.txt", [None, None]),
    ],
)
def test_neighbours_confirm_a_doubtful_word(names, azimuths):
    (record,) = grouped(names).records
    assert list(files_of(record).values()) == names.split("|")
    assert [(h.azimuth_deg, is_assumed(h)) for h in (record.h1, record.h2)] == [(a, False) for a in azimuths]


@pytest.mark.parametrize(
    "names",
    [
        "a_1.txt|a_2.txt|a_3.txt",
        "a.001|a.002|a.003",
        "STAa.txt|STAb.txt|STAc.txt",
        "a_ch1_raw.txt|a_ch2_raw.txt|a_ch3_raw.txt",
        "a_U.txt|a_V.txt|a_W.txt",
    ],
)
def test_three_of_one_stem_and_length_ask_for_a_table(names):
    grouping = grouped(names)
    assert not grouping.records
    assert ["metadata table" in each.reason for each in grouping.rejected] == [True] * 3
    first, second, third = names.split("|")
    (record,) = grouped(names, f"record,file_h1,file_h2,file_v\nA,{second},{first},{third}\n").records
    assert files_of(record) == {"h1": second, "h2": first, "v": third}
    assert record.v.vertical
    assert not any(is_assumed(h) or h.vertical for h in (record.h1, record.h2))


def test_three_numbered_columns_ask_too():
    rows = "".join(
        "\t".join(f"{value:.6e}" for value in row) + "\n" for row in zip(*MOTIONS[:3], strict=True)
    )
    grouping = grouped({"a.txt": ("ch1 (g)\tch2 (g)\tch3 (g)\n" + rows).encode()})
    assert not grouping.records
    assert "may include a vertical" in grouping.rejected[0].reason


def test_a_longer_series_is_not_taken_for_a_sensor():
    records = grouped("gm_088.txt|gm_089.txt|gm_090.txt|gm_091.txt").records
    assert [is_assumed(record.h1) for record in records] == [True] * 4


def test_a_table_may_give_a_direction_for_each_file():
    table = "file,Bileşen\na_1.txt,Düşey\na_2.txt,D-B\na_3.txt,K-G\n"
    (record,) = grouped("a_1.txt|a_2.txt|a_3.txt", table).records
    assert files_of(record) == {"h1": "a_2.txt", "h2": "a_3.txt", "v": "a_1.txt"}
    assert (record.h1.azimuth_deg, record.h2.azimuth_deg) == (90, 0)


def test_a_table_that_calls_a_vertical_horizontal_leaves_the_doubt():
    (record,) = grouped("a_NS.txt|a_UP.txt", "file_h1,file_h2\na_NS.txt,a_UP.txt\n").records
    assert (record.h2.file, is_assumed(record.h2)) == ("a_UP.txt", True)
    assert any("says that it is vertical" in warning for warning in record.warnings)


@pytest.mark.parametrize(
    ("factor", "reason"), [(1, "a duplicate of"), (-1, "a duplicate of"), (2.5, "times 2.5")]
)
def test_a_copy_is_never_the_partner(factor, reason):
    files = {"RSN5_a.txt": text(MOTIONS[0]), "RSN5_a_short.txt": text(factor * MOTIONS[0], form=".5f")}
    grouping = grouped(files)
    assert [files_of(record) for record in grouping.records] == [{"h1": "RSN5_a.txt"}]
    assert [reason in each.reason for each in grouping.rejected] == [True]


@pytest.mark.parametrize("layout", ["at2", "one_column", "csv", "xlsx"])
def test_an_export_keeps_the_doubt_until_a_table_clears_it(layout, tmp_path):
    (tmp_path / "bolu.txt").write_bytes(text(MOTIONS[0]))
    (record,), _ = load_records(tmp_path, options=OPTIONS)
    (out := tmp_path / "out").mkdir()
    files = write_record(record, layout, scale_factor=2)
    for name, data in files.items():
        (out / name).write_bytes(data)
    (again,), _ = load_records(out)
    assert is_assumed(again.h1.header)
    table = read_metadata(f"record,file_h1\nbolu,{next(iter(files))}\n".encode(), "table.csv")
    assert not is_assumed(load_records(out, table)[0][0].h1.header)


@pytest.mark.parametrize(
    ("file", "name", "azimuth_deg", "assumed"),
    [
        ("7_V.cor.acc", "7_V.cor", None, True),
        ("a_UD_120.txt", "120", 120, True),
        ("RSN1_XX.STA.BHZ.00.AT2", "00", 0, True),
        ("a_dt 0.01.txt", "01", 1, True),
        ("bolu.txt", "bolu", None, True),
        ("a_EW_7.txt", "a_EW_7", None, False),
        ("RSN6_ELC180.AT2", "180", 180, False),
        ("a.asc", "HNE", 90, False),
    ],
)
def test_headers_that_the_first_release_stored(file, name, azimuth_deg, assumed):
    header = component(MOTIONS[0], name=name, azimuth_deg=azimuth_deg, flags=None).header
    assert is_assumed(replace(header, file=file)) == assumed


def test_a_table_in_a_zip_is_found(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for number, motion in enumerate(MOTIONS[:3], 1):
            archive.writestr(f"van/a_{number}.txt", text(motion))
        archive.writestr(
            "van/kayıtlar.csv", "record;Mw;file_h1;file_h2;file_v\nVan;7,1;a_1.txt;a_2.txt;a_3.txt\n"
        )
    for metadata in (None, tmp_path / "a.zip"):
        (record,), rejected = load_records(tmp_path / "a.zip", metadata, OPTIONS)
        assert (record.id, record.metadata["mw"], list(record.components)) == ("Van", 7.1, ["h1", "h2", "v"])
        assert not rejected
    with zipfile.ZipFile(tmp_path / "a.zip", "a") as archive:
        archive.writestr("van/other.csv", "record,file_h1\nB,a_3.txt\n")
    records, rejected = load_records(tmp_path / "a.zip", options=OPTIONS)
    assert not records
    assert sum("one of 2 tables" in each.reason for each in rejected) == 2


KNOWN = """E N U|E N Z|EW NS UD|E-W N-S U-D|E_W N_S U_D|D-B K-G Düşey|Doğu-Batı Kuzey-Güney Düşey|DB KG DUSEY
|H1 H2 V|X Y Z|L T V|HNE HNN HNZ|HN1 HN2 HNZ|BH1.00 BH2.00 BHZ.00|000 090 UP|140 230 DWN|East North Up
|east-west north-south vertical|N20W N70E DOWN|yatay1 yatay2 dikey|long trans vert|HGE HGN HGZ"""
UNKNOWN = "1 2 3|01 02 03|001 002 003|a b c|ch1 ch2 ch3|U V W|K D Y|E N 3|000 090 999|1 2 Z|c1 c2 c3|I II III"
PATTERNS = [
    *("{s}{j}{d}", "{d}{j}{s}", "{s}{j}{d}{j}4615", "{s}{j}{d}{j}acc", "{s} ({d})", "{s}{j}{d}{j}x1.25"),
    *(
        "{s}{j}{d}{j}dt0.01",
        "2023{j}{s}{j}{d}{j}120",
        "{d}/{s}",
        "{s}/{d}",
        "{s}{j}{d} - Copy",
        "{s}{j}{d} (1)",
    ),
]
STEMS = [
    "Pazarcık",
    "TK.4615",
    "North Palm Springs",
    "RSN77_SFERN",
    "Kuzey Marmara",
    "20230206_0117",
    "ATHENS",
]


@cache
def real_triples():
    records, _ = load_records([reference("records/afad"), reference("records/peer")])
    triples = [[part.accel_g for part in r.components.values()] for r in records if len(r.components) == 3]
    assert len(triples) >= 20
    # The strongest three seconds are enough to name, and quick to write.
    starts = [max(0, int(np.abs(triple[0]).argmax()) - 150) for triple in triples]
    return [[part[at : at + 300] for part in triple] for at, triple in zip(starts, triples, strict=True)]


@pytest.mark.parametrize("seed", range(6))
def test_no_renaming_takes_a_real_vertical_for_a_horizontal_in_silence(seed):
    chance, whole = random.Random(seed), 0
    for _ in range(100):
        known = chance.random() < 0.65
        labels = chance.choice((KNOWN if known else UNKNOWN).split("|")).split()
        if labels[2] in ("3", "03", "003", "c", "ch3", "c3", "III") and labels[0] != "E":
            chance.shuffle(labels)  # Serial names say nothing of the order.
        pattern, stem, joint = chance.choice(PATTERNS), chance.choice(STEMS), chance.choice("_-. ")
        case = chance.choice([str, str, str.upper, str.lower])
        extension = chance.choice([".txt", ".dat", ".AT2", ".cor.acc"])
        names = [case(pattern.format(s=stem, j=joint, d=label)) + extension for label in labels]
        parts = list(zip(names, chance.choice(real_triples()), strict=True))
        parts = chance.sample(parts, 3 if chance.random() < 0.7 or labels[2] in "WY" else 2)
        bare = {"event": "", "station": "", "component": ""}
        grouping = grouped(
            {n: write_at2(a, 0.01, **bare) if extension == ".AT2" else text(a) for n, a in parts}
        )

        for record in grouping.records:
            for header in filter(None, (record.h1, record.h2)):
                if header.file == names[2]:
                    assert is_assumed(header), names
                    assert any("assumed to be horizontal" in w for w in record.warnings), names
        if known and len(parts) == 3:
            whole += 1
            assert [record.v and record.v.file for record in grouping.records] == [names[2]], names
            assert not grouping.rejected, names
    assert whole > 25
