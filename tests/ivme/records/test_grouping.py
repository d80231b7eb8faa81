from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ivme.records import Header, Rejection
from ivme.records.grouping.groups import group
from ivme.records.metadata.table import read_metadata
from ivme.records.naming.filenames import parse_file_name
from ivme.records.naming.labels import direction_of


def header(file, name=None, *, event="Kobe", station="Yae", **changes):
    name = name or parse_file_name(file).component
    direction = direction_of(name)
    plain = Header(
        file=file,
        name=name,
        npts=1000,
        dt_s=0.01,
        pga_g=0.2,
        digest=file,
        azimuth_deg=direction.azimuth_deg,
        vertical=direction.vertical,
        metadata={key: value for key, value in {"event": event, "station": station}.items() if value},
    )
    return replace(plain, **changes)


def headers(prefix, components="000 090", **changes):
    return [header(f"{prefix}{component}.AT2", **changes) for component in components.split()]


def table(text):
    return read_metadata(text.encode(), "table.csv")


def layout(grouping):
    return {r.id: {role: part.name for role, part in r.components.items()} for r in grouping.records}


PAIR = {"h1": "000", "h2": "090"}


def test_two_pairs_and_a_lone_vertical():
    grouping = group([*headers("RSN10_A", "090 000 -UP"), *headers("RSN9_B"), header("RSN3_C-UP.AT2")])
    assert list(layout(grouping).items()) == [("RSN9", PAIR), ("RSN10", PAIR | {"v": "UP"})]
    assert not any(record.warnings for record in grouping.records)
    (rejection,) = grouping.rejected
    assert rejection.file == "RSN3_C-UP.AT2"
    assert "vertical component with no horizontal" in rejection.reason


def test_files_without_an_rsn_pair_by_header_and_then_by_name():
    by_header = [header("a.AT2", "000"), header("b.AT2", "090"), header("c.AT2", "090", station="Abeno")]
    grouping = group(by_header + headers("NIS", event=None, station=None))
    assert layout(grouping) == {"c": {"h1": "090"}, "Kobe_Yae": PAIR, "NIS": PAIR}
    assert "names alone" in grouping.records[2].warnings[0]


def test_like_names_do_not_pair_different_earthquakes():
    grouping = group([header("YAE000.AT2"), header("YAE090.AT2", event="Tottori")])
    assert layout(grouping) == {"YAE@YAE000": {"h1": "000"}, "YAE@YAE090": {"h1": "090"}}


def test_an_aftershock_on_the_same_day_is_another_earthquake():
    shocks = [{"event": "MAMMOTH", "station": "CVK", "time": time} for time in ("1634", "1944")]
    assert (
        len(group([header("I000.AT2", metadata=shocks[0]), header("A090.AT2", metadata=shocks[1])]).records)
        == 2
    )


@pytest.mark.parametrize(
    ("others", "cause"),
    [
        (headers("RSN1_A", "090", dt_s=0.02), "0.01 s in RSN1_A000.AT2 but 0.02 s in RSN1_A090.AT2"),
        (headers("RSN1_A", "090", station="Abeno"), "Kobe at Yae but RSN1_A090.AT2 is of Kobe at Abeno"),
        (headers("RSN1_A", "180"), "are parallel"),
        (headers("RSN1_A", "010"), "only 10° from parallel"),
        (headers("RSN1_A", "045 090"), "3 horizontal components"),
    ],
)
def test_horizontals_that_make_no_pair_are_all_rejected(others, cause):
    grouping = group([header("RSN1_A000.AT2"), *others])
    assert not grouping.records
    assert [cause in rejection.reason for rejection in grouping.rejected] == [True] * (1 + len(others))


@pytest.mark.parametrize(
    ("parts", "doubt"),
    [
        (headers("RSN1_A", "005 095"), None),
        (headers("RSN1_A", "-L -T"), None),
        ([header("RSN1_A000.AT2"), header("RSN1_A090.AT2", npts=970)], None),
        (headers("RSN1_A", "005 096"), "5° and 96°, are not 90° apart"),
        ([header("RSN1_A000.AT2"), header("RSN1_A090.AT2", npts=500)], "1000 and 500 points"),
        (headers("RSN1_A", "000 -UP"), "only one horizontal"),
        (headers("RSN1_A", digest="same"), "identical samples"),
        ([header("a/RSN1_A000.AT2"), header("b/RSN1_A090.AT2")], "different folders"),
        ([header("RSN1_A000.AT2"), header("RSN1_A090_scaled.AT2", "90")], "more than the component"),
        ([header("RSN1_A000.AT2"), header("RSN1_A090.AT2", warnings=("odd",))], "RSN1_A090.AT2: odd"),
    ],
)
def test_warnings(parts, doubt):
    (record,) = group(parts).records
    assert [doubt in warning for warning in record.warnings] == ([True] if doubt else [])


@pytest.mark.parametrize("verticals", [headers("RSN1_A", "-UP DWN"), headers("RSN1_A", "-UP", dt_s=0.02)])
def test_a_doubtful_vertical_does_not_cost_the_pair(verticals):
    grouping = group(headers("RSN1_A") + verticals)
    assert layout(grouping) == {"RSN1": PAIR}
    assert len(grouping.rejected) == len(verticals)


@pytest.mark.parametrize(
    ("file", "lost", "rejected"),
    [
        ("RSN1_A000.AT2", "RSN1_A090.AT2", True),
        ("NIS000.AT2", "NIS090.AT2", True),
        ("listed_000.AT2", "partner.AT2", True),
        ("RSN1_A000.AT2", "RSN1_A090.VT2", False),
        ("RSN1_A000.AT2", "RSN1_A-UP.AT2", False),
        ("RSN1_A000.AT2", "RSN1_plot.png", False),
        ("RSN1_A000.AT2", "RSN11_A090.AT2", False),
    ],
)
def test_a_horizontal_is_rejected_if_its_partner_was_unreadable(file, lost, rejected):
    listed = table("file_h1,file_h2\nlisted_000.AT2,partner.AT2\n")
    grouping = group([header(file)], listed, [Rejection(lost, "damaged")])
    assert [lost in rejection.reason for rejection in grouping.rejected] == [True] * rejected
    assert len(grouping.records) == (not rejected)


def test_an_unreadable_vertical_is_a_warning():
    (record,) = group(headers("RSN1_A"), None, [Rejection("RSN1_A-UP.AT2", "damaged")]).records
    assert record.warnings == ("its vertical, RSN1_A-UP.AT2, could not be read",)


@pytest.mark.parametrize("copy", ["z/RSN1_A000.AT2", "RSN1_A000 (1).AT2", "a.AT2"])
def test_a_copy_is_used_once(copy):
    first, second = headers("RSN1_A")
    grouping = group([replace(first, file=copy), first, second])
    assert layout(grouping) == {"RSN1": PAIR}
    assert grouping.rejected == [Rejection(copy, "a duplicate of RSN1_A000.AT2")]


def test_one_motion_under_two_numbers_is_flagged():
    first = headers("RSN1_A")
    records = group(first + [replace(h, file=h.file.replace("RSN1", "RSN2")) for h in first]).records
    assert records[1].warnings == ("it has the same samples as RSN1",)


def test_two_versions_are_never_mixed():
    parts = headers("new/RSN1_A") + headers("old/RSN1_B")
    grouping = group(parts)
    assert layout(grouping) == {"RSN1@new": PAIR, "RSN1@old": PAIR}
    assert all("2 sets of files" in record.warnings[0] for record in grouping.records)

    chosen = group(parts, table("rsn,file_h1,file_h2\n1,RSN1_B000.AT2,RSN1_B090.AT2\n"))
    assert [(record.id, record.h1.file) for record in chosen.records] == [("RSN1", "old/RSN1_B000.AT2")]
    assert [rejection.file for rejection in chosen.rejected] == ["new/RSN1_A000.AT2", "new/RSN1_A090.AT2"]


def test_versions_in_one_folder_are_told_apart_by_name():
    scaled = [header(f"RSN1_A{name}_scaled.AT2", name) for name in ("000", "090")]
    records = group(headers("RSN1_A") + scaled).records
    assert [("scaled" in r.h1.file, "scaled" in r.h2.file) for r in records] == [(False, False), (True, True)]


@pytest.mark.parametrize(
    ("files", "warned"),
    [
        ("RSN1_K_A090.AT2,RSN1_K_A000.AT2", False),
        ("K\\A090.AT2,K\\A000.AT2", False),
        ("X090.AT2,X000.AT2", True),
    ],
)
def test_roles_follow_the_table(files, warned):
    listed = table(f"rsn,event,file_h1,file_h2\n1,Kobe-01,{files}\n")
    (record,) = group(headers("RSN1_K_A"), listed).records
    assert (record.h1.name, record.h2.name, bool(record.warnings)) == ("090", "000", warned)
    assert record.metadata == {"rsn": 1, "event": "Kobe-01", "station": "Yae"}
    assert layout(group(headers("RSN1_K_A", "000"), listed)) == {"RSN1": {"h2": "000"}}


@pytest.mark.parametrize(
    ("text", "record_id"),
    [
        ("record,soil\nyae,D\n", "yae"),
        ("file_h1,file_h2,soil\nYAE000,YAE090,D\n", "YAE"),
        ("id,file_h1,file_h2,soil\nGM1,YAE000.AT2,YAE090.AT2,D\n", "GM1"),
        ("rsn,file_h1,soil\n7,YAE000.AT2,D\n", "RSN7"),
        ("file,soil\nYAE000.AT2,D\nYAE090.AT2,D\n", "YAE"),
        ("file,soil\nYAE000.AT2,D\n", "YAE"),
    ],
)
def test_a_users_table_joins_by_id_or_file(text, record_id):
    (record,) = group(headers("data/YAE", "000 090 -UP"), table(text)).records
    assert (record.id, record.metadata["soil"], record.warnings) == (record_id, "D", ())
    assert list(record.components) == ["h1", "h2", "v"]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("rsn,mw\n2,6\n", "not in the metadata table table.csv"),
        ("rsn,file_h1\n2,RSN1_A000.AT2\n", "not in the metadata table"),
        ("rsn,dt_s\n1,0.02\n", "0.01 s but the metadata table says 0.02 s"),
        ("rsn,npts_h2\n1,999\n", "RSN1_A090.AT2 has 1000 points but the metadata table says 999"),
        ("file,mw\nRSN1_A000,6\nRSN1_A090,7\n", "disagree on mw"),
    ],
)
def test_a_table_that_disagrees_gives_a_warning(text, doubt):
    (record,) = group(headers("RSN1_A"), table(text)).records
    assert [doubt in warning for warning in record.warnings] == [True]
    assert "mw" not in record.metadata


ANY_HEADER = st.builds(
    lambda folder, prefix, component, **rest: header(f"{folder}{prefix}{component}.AT2", **rest),
    st.sampled_from(["", "a/", "b/"]),
    st.sampled_from(["RSN1_A", "RSN1_B", "RSN2_A", "A"]),
    st.sampled_from(["000", "090", "180", "-UP"]),
    station=st.sampled_from(["Yae", "Yae", "Abeno", None]),
    dt_s=st.sampled_from([0.01, 0.01, 0.02]),
    digest=st.sampled_from("abcdef"),
)


@given(st.lists(ANY_HEADER, max_size=12, unique_by=lambda part: part.file), st.booleans())
def test_any_batch_is_accounted_for_in_any_order(parts, with_table):
    listed = table("rsn,file_h1,file_h2\n1,RSN1_A090,RSN1_A000\n3,A000,A090\n") if with_table else None
    grouping = group(parts, listed)
    assert grouping == group(parts[::-1], listed)
    used = [part.file for record in grouping.records for part in record.components.values()]
    assert sorted(used + [rejection.file for rejection in grouping.rejected]) == sorted(p.file for p in parts)
    assert len({record.id for record in grouping.records}) == len(grouping.records)
    for record in grouping.records:
        assert record.h1 or record.h2
        assert len({(part.dt_s, part.metadata.get("station")) for part in record.components.values()}) == 1
