import csv
import io
import tarfile

import pytest

from ivme.errors import InputError
from ivme.records import ReadOptions, load_records
from ivme.records.writers import write_at2
from ivme.text import archives
from tests.motions import quake
from tests.record_files import MOTION, afad_text, columns, dyna, knet, write, zipped
from tests.reference_data import reference


def test_one_bad_file_costs_only_its_own_record(tmp_path):
    for rsn in (1, 2):
        for azimuth in (0, 90):
            data = write_at2(
                [0.1 * rsn, azimuth / 1000], 0.01, event="E", station="S", component=str(azimuth)
            )
            (tmp_path / f"RSN{rsn}_S{azimuth:03}.AT2").write_bytes(
                data[:-3] if (rsn, azimuth) == (2, 90) else data
            )
    (tmp_path / ".DS_Store").write_bytes(bytes(8))
    (tmp_path / "table.csv").write_text("rsn,mw\n1,6.5\n")

    (record,), rejected = load_records([tmp_path, tmp_path / "RSN1_S000.AT2"], tmp_path / "table.csv")
    assert (record.id, record.metadata["mw"], record.h2.accel_g.tolist()) == ("RSN1", 6.5, [0.1, 0.09])
    assert [rejection.file for rejection in rejected] == [
        (tmp_path / f"RSN2_S{a}.AT2").as_posix() for a in ("000", "090")
    ]


def test_an_empty_folder_or_a_missing_path_is_an_error(tmp_path):
    with pytest.raises(InputError, match="has no files"):
        load_records(tmp_path)
    with pytest.raises(InputError, match="nowhere: no such file"):
        load_records(tmp_path / "nowhere")


@pytest.mark.parametrize(("name", "warned"), [("peer", {"RSN879", "RSN1633"}), ("peer_west1", set())])
def test_real_records_agree_with_their_flatfile(name, warned):
    folder = reference(f"records/{name}")
    with (folder / "flatfile.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    records, rejected = load_records(folder, folder / "flatfile.csv")
    untabled, _ = load_records(folder)
    assert not rejected
    assert {r.id for r in records if r.warnings} == {r.id for r in untabled if r.warnings} == warned
    for record, alone, row in zip(records, untabled, rows, strict=True):
        assert record.id == alone.id == f"RSN{row['rsn']}"
        files = {role: part.header.file.rpartition("/")[2] for role, part in record.components.items()}
        assert files == {role: row[f"file_{role}"] for role in ("h1", "h2", "v") if row.get(f"file_{role}")}
        assert {alone.h1.header.file, alone.h2.header.file} == {record.h1.header.file, record.h2.header.file}
        assert (record.h1.accel_g.size, record.h2.header.dt_s) == (int(row["npts_h1"]), float(row["dt_s"]))
        assert (record.metadata["event"], record.metadata["mw"]) == (row["event"], float(row["mw"]))


def test_real_records_pair_by_their_headers_alone(tmp_path):
    folders = [reference("records/peer"), reference("records/peer_west1")]
    paths = sorted(path for folder in folders for path in folder.glob("*.AT2"))
    for index, path in enumerate(paths):
        (tmp_path / f"{index}a.AT2").symlink_to(path)
    records, rejected = load_records(tmp_path)
    assert (len(records), rejected) == (161 + 16, [])
    for record in records:
        sources = [paths[int(p.header.file.rpartition("/")[2][:-5])] for p in record.components.values()]
        assert len({(source.parent, source.name.split("_")[0]) for source in sources}) == 1


def summary(records):
    return {record.id: [part.header.name for part in record.components.values()] for record in records}


RAW = {"LOW_CUT_FREQUENCY_HZ": "", "HIGH_CUT_FREQUENCY_HZ": ""}


def test_any_mix_of_formats_and_archives(tmp_path):
    kik = {f"k{number}": knet(MOTION[number % 3] * number / 6, str(number)) for number in range(1, 7)}
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as archive:
        archive.add(write(tmp_path / "kik", kik), "kik")
    inner = zipped({"n": dyna(MOTION[1], STREAM="HNN"), "__MACOSX/._n": b"\0\5"})
    files = {
        "deep/er/outer.zip": zipped({"e": dyna(), "inner.zip": inner}),
        "raw_e": dyna(MOTION[0] / 2, **RAW),
        "raw_n": dyna(MOTION[1] / 2, STREAM="HNN", **RAW),
        "kik.tar.gz": packed.getvalue(),
        "three.dat": afad_text(),
    }
    records, rejected = load_records(write(tmp_path / "all", files))
    assert rejected == []
    assert summary(records) == {
        "20170720223109_TK.4899_raw": ["N-S", "E-W", "U-D"],
        "20180124195100_TST001_borehole": ["N-S", "E-W", "U-D"],
        "20180124195100_TST001_surface": ["N-S", "E-W", "U-D"],
        "20230206011732_TK.0905_ap": ["HNE", "HNN"],
        "20230206011732_TK.0905_raw": ["HNE", "HNN"],
    }


def test_a_raw_component_never_pairs_with_a_processed_one(tmp_path):
    write(tmp_path, {"x_E.asc": dyna(), "x_N.asc": dyna(MOTION[1], STREAM="HNN", **RAW)})
    assert list(summary(load_records(tmp_path)[0]).values()) == [["HNE"], ["HNN"]]
    write(tmp_path, {"table.csv": "file_h1,file_h2\nx_E.asc,x_N.asc\n"})
    records, rejected = load_records(tmp_path, tmp_path / "table.csv")
    assert (records, ["is uncorrected" in rejection.reason for rejection in rejected]) == ([], [True, True])


def test_a_pair_takes_its_stricter_filter_and_flags_different_starts(tmp_path):
    later = {"DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS": "2023/02/06 01:17:28.139139"}
    write(tmp_path, {"e": dyna(), "n": dyna(MOTION[1], STREAM="HNN", LOW_CUT_FREQUENCY_HZ=0.2, **later)})
    (record,), _ = load_records(tmp_path)
    assert record.metadata["lowest_usable_freq_hz"] == 0.25
    assert "begin 2 s apart" in record.warnings[0]


def test_an_esm_file_whose_partner_is_damaged_is_no_record(tmp_path):
    name = "HL.DLFA..{}.D.20190728.160908.C.ACC.ASC"
    records, rejected = load_records(
        write(tmp_path, {name.format("HNE"): dyna(), name.format("HNN"): dyna()[:900]})
    )
    assert (records, "other horizontal" in rejected[0].reason) == ([], True)


def test_plain_files_pair_by_direction_and_never_by_serial_number(tmp_path):
    names = [
        "gm_001.txt",
        "gm_002.txt",
        "gm_003.txt",
        "gm_004.txt",
        "a_000.txt",
        "a_090.txt",
        "a_000.csv",
        "a_090.csv",
    ]
    write(tmp_path, {name: columns(quake(at, 200)[0]) for at, name in enumerate(names)})
    records, rejected = load_records(tmp_path / "*.*", options=ReadOptions(units="g"))
    assert rejected == []
    assert summary(records) == {
        "a@csv": ["000", "090"],
        "a@txt": ["000", "090"],
        **{name: [name] for name in ("gm_001", "gm_002", "gm_003", "gm_004")},
    }


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (zipped({"a": dyna()})[:-30], "damaged or cut short"),
        (zipped({}), "holds no files"),
        (zipped({"a": zipped({"b": zipped({"c": zipped({"d": dyna()})})})}), "within 3 archives"),
    ],
    ids=["cut", "empty", "deep"],
)
def test_a_bad_archive_is_a_rejection(tmp_path, data, cause):
    records, (rejection,) = load_records(write(tmp_path, {"some.zip": data}))
    assert (records, cause in rejection.reason) == ([], True)


def test_an_archive_unpacks_only_so_far(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 200_000)
    many = zipped({str(number): b" " * 150_000 for number in range(50)})
    _, rejected = load_records(write(tmp_path, {"a.zip": many, "b.zip": zipped({"big": b" " * 300_000})}))
    assert len(rejected) < 20
    assert "unpacks to too much" in rejected[0].reason
    assert "more than the limit" in rejected[-1].reason


@pytest.mark.parametrize(
    "names",
    [
        ("Duzce_EW_acc", "Duzce_NS_acc", "Duzce_UD_acc"),
        ("RSN1_DZC180_scaled", "RSN1_DZC270_scaled", "RSN1_DZC-UP_scaled"),
        ("RSN8173_CIBAKHHE", "RSN8173_CIBAKHHN", "RSN8173_CIBAKHHZ"),
        ("RSN306_05C00EW", "RSN306_05C00NS", "RSN306_05C00DN"),
        ("RSN4439_Y-BUI-NS", "RSN4439_Y-BUI-WE", "RSN4439_Y-BUI-VT"),
        ("RSN4519_GE1576XTE", "RSN4519_GE1576YLN", "RSN4519_GE1576ZU"),
    ],
)
def test_the_vertical_is_known_by_its_name(tmp_path, names):
    for name, accel in zip(names, MOTION, strict=True):
        (tmp_path / f"{name}.txt").write_text(columns(accel, heading="Units: g"))
    (record,), rejected = load_records(tmp_path)
    assert [part.header.file for part in record.components.values()] == [f"{tmp_path}/{n}.txt" for n in names]
    assert (bool(record.v), rejected) == (True, [])


@pytest.mark.parametrize("streams", [("HN2", "HN1", "HN3"), ("HNE", "HNN", "HNU"), ("FNE", "FNN", "FNZ")])
def test_afad_channels_with_other_codes_form_a_record(tmp_path, streams):
    files = {f"a_Acc_{end}.asc": dyna(a, STREAM=s) for end, a, s in zip("ENU", MOTION, streams, strict=True)}
    write(tmp_path, files)
    (record,), rejected = load_records(tmp_path)
    assert (record.v.header.name, rejected) == (streams[2], [])
