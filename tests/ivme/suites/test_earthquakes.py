"""Records that may be of one earthquake count as one, unless their facts tell them apart."""

import time
from collections import defaultdict
from itertools import permutations

import numpy as np
import pytest

from ivme.records.flatfiles import read_flatfile
from ivme.suites.events import event_doubts, event_labels, with_listed_event
from ivme.suites.motions import Motion, Motions
from ivme.suites.rules.counts import MostFromEvent
from tests.reference_data import reference


def quake(event, date=None, mw=None, time=None, event_id=None, **more):
    facts = {"event": event, "date": date, "mw": mw, "time": time, "event_id": event_id, **more}
    return {name: value for name, value in facts.items() if value is not None}


def count(*records):
    counts = {len(set(labels := event_labels(order))) for order in permutations(records)}
    assert None not in labels
    (only,) = counts
    return only


@pytest.mark.parametrize("facts", [{}, {"year": 1999, "mw": 7.5}])
@pytest.mark.parametrize(
    "names",
    [
        ("Kocaeli, Turkey", "Kocaeli, Türkiye", "Kocaeli Depremi", "Kocaeli_Turke", "KOCAELİ EQ"),
        ("Kocaeli_Turkey", "Kocaeli_T", "Kocael", "Kocaeli 99", "17 Ağustos 1999 Kocaeli Depremi"),
        ("Kocaeli, Turkey", "İzmit", "Gölcük Depremi", "Kocaeli (Mw 7.6)", "Marmara 17.08.1999"),
        ("Duzce, Turkey", "Düzce, Türkiye", "DÃ¼zce", "D?zce"),
        ("Düzce", "Duezce"),
        ("Chi-Chi, Taiwan", "ChiChi", "Chi Chi (Tayvan)", "Chi-Chi, Taiwan-01", "921 Chi-Chi"),
        ("Superstition Hills-02", "Supersitition Hills (B)"),
        ("Imperial Valley-06", "Imperial Vadisi-06"),
        ("Erzincan", "Erzican, Turkey", "ERZIKAN"),
        ("Imperial Valley-06", "Imperial Valley", "IMPVALL", "Imp. Valley"),
        ("Loma Prieta", "LomaPrieta", "Loma Prieta, CA", "LOMAP"),
        ("Manjil, Iran", "Manjil-Rudbar", "Manjil, İran Depremi"),
    ],
)
def test_spellings_of_one_name_are_one_earthquake(names, facts):
    for pair in permutations(names, 2):
        assert count(*({"event": name} | facts for name in pair)) == 1, pair


@pytest.mark.parametrize(
    "records",
    [
        (quake("Tepe", "2001-03-04"), quake("Ova", "04.03.2001"), quake("Dere", "3/4/01")),
        (quake("Tepe", "4 Mart 2001"), quake("Ova", "Mar 4, 2001"), quake("Dere", "20010304")),
        (quake("Tepe", "2001-03-04"), quake("Tepe Köyü", "2001-04-03")),
        (quake("Kobe, Japan", "1/16/1995", 6.9), quake("Hyogo-ken Nanbu", "1995-01-17", 7.3)),
        (quake("Tepe", "2001-12-31", 6.5, "22:31"), quake("Ova", "2002-01-01", 6.6, "01:31:09")),
        (quake("201707202231", mw=6.5), quake("Bodrum-Kos", "21.07.2017", 6.6)),
        (quake("202010301151", "2020-10-30", 6.6, event_id="10614"), quake("Samos", "2020-10-30", 7.0)),
        (quake("Tepe", "2020-10-30", 6.6, "11:51:24", "7"), quake("Ova", "2020-10-30", 7.1, "11:51:27", "8")),
        (
            quake("Duzce", "1999-11-12", 7.14, event_id="138"),
            quake("Düzce, TR", "1999-11-12", event_id="997"),
        ),
        (
            quake("Tepe", "2001-03-04", event_id="us7000c7y0"),
            quake("Ova", "2001-03-04", event_id="TK-2001-7"),
        ),
        (quake("Kocaeli, Turkey", mw=7.51, year=1999), quake("199908170001", mw=7.6)),
        (quake("Tepe (Ova)", mw=6.5, year=2001), quake("Tepe (Dere)", mw=6.6, year=2001)),
        (quake("Northridge", mw=6.4), quake("Northridge", mw=6.69)),
        (quake("Tepe", "2001-03-04", time="10:01"), quake("Tepe", "2001-03-04", time="10:05")),
        (quake("Tepe", "2001-03-04", time="00:00:00"), quake("Ova", "2001-03-04", time="10:17")),
        (quake("Tepe", mw=6.5, event_id="1"), quake("Tepe", mw=6.5, event_id="2")),
        (quake("Maraş", "2023-02-06", 7.7), quake("Pazarcık", "2023-02-06", 7.8, "04:17")),
    ],
)
def test_those_that_may_be_one_earthquake_count_as_one(records):
    assert count(*records) == 1


@pytest.mark.parametrize(
    "records",
    [
        (quake("Maraş", "2023-02-06", time="01:17"), quake("Maraş", "2023-02-06", time="13:24")),
        (quake("Maraş", "2023-02-06", event_id="13194"), quake("Maraş", "2023-02-06", event_id="13207")),
        (quake("Maraş", event_id="us6000jllz"), quake("Maraş", event_id="us6000jlqa")),
        (quake("Kahramanmaraş", "2023-02-06", 7.7), quake("Kahramanmaraş", "2023-02-06", 7.6)),
        (quake("Pazarcık", "2023-02-06"), quake("Kahramanmaraş (Elbistan)", "2023-02-06")),
        (quake("Tepe", "2001-03-04", 7.8), quake("Ova", "2001-03-04", 7.5)),
        (quake("Tepe", "2001-03-04"), quake("Ova", "2001-03-05"), quake("Dere", "2001-04-03")),
        tuple(quake(f"Mammoth Lakes-0{n}", "5/25/1980", 5.7) for n in (1, 2, 4)),
        (quake("Molise-01, Italy", year=2002), quake("Molise-02, Italy", year=2002)),
        (quake("Chi-Chi Taiwan", "9/20/1999"), quake("Chi-Chi Taiwan-02", "9/20/1999")),
        (quake("Kocaeli, Turkey", mw=7.2, year=1999), quake("Duzce, Turkey", mw=7.2, year=1999)),
        tuple(quake(name, mw=6.5, year=1980) for name in ("Imperial Valley", "Chalfant Valley")),
        tuple(quake(name) for name in ("San Fernando", "San Francisco", "Northern Calif", "Southern Calif")),
        tuple(quake(name, "2001-03-04") for name in ("Deprem A", "Deprem B", "Deprem 2001", "Deprem 12")),
        tuple(
            quake(n, "2001-03-04", event_lat_deg=lat, event_lon_deg=30) for n, lat in (("X", 36), ("Y", 41))
        ),
    ],
)
def test_facts_tell_earthquakes_apart(records):
    assert count(*records) == len(records)


def test_a_record_that_may_be_of_either_of_two_joins_neither():
    twins = [quake("Maraş", "2023-02-06", time=each) for each in ("01:17", "10:24")]
    first, second, either = event_labels([*twins, quake("Kahramanmaraş", "2023-02-06")])
    assert (first != second, None in (first, second), either) == (True, False, None)


def judged(records):
    labels, doubts = event_labels(records), event_doubts(records)
    members = tuple(Motion(f"R{n}", "srss", labels[n], event_doubt=doubts[n]) for n in range(len(records)))
    suite = Motions(members, np.ones(1), np.ones((len(members), 1)))
    return MostFromEvent("clause", 3).judge(suite, np.ones(len(members)), np.ones(1))


def test_the_clause_names_a_doubt_and_a_suites_table_settles_it():
    records = [quake(name, "2001-03-04") for name in ("Tepe", "Tepe", "Ova", "Ova")]
    doubtful = judged(records)
    assert (doubtful.verdict, doubtful.reached) == ("fail", 4)
    assert doubtful.note.startswith("Tepe / Ova may be one earthquake")
    assert event_labels(records)[0] == "Tepe / Ova"

    def listed(*events):
        return judged([with_listed_event(*pair) for pair in zip(records, events, strict=True)])

    assert listed("Tepe", "Tepe", "Ova", "Ova") == listed(*event_labels(records)) == doubtful
    assert listed("Tepe-01", "Tepe-01", "Ova-02", "Ova-02").reached == 2


def test_a_suites_table_joins_earthquakes_but_splits_none_that_is_sure():
    assert judged([with_listed_event(quake(name), "Tepe") for name in ("Tepe", "Ova", "Dere")]).reached == 3
    sure = judged([with_listed_event(quake("Tepe"), f"Tepe-0{n}") for n in range(1, 5)])
    assert (sure.verdict, sure.note) == ("fail", "Tepe")


def test_peers_whole_flatfile_is_merged_only_where_peer_names_one_earthquake_twice():
    path = reference("records/flatfiles/NGA-West2_flatfile.csv.gz")
    flatfile = read_flatfile(path.read_bytes(), path.name)
    records = [flatfile.metadata(row) for row in range(len(flatfile.ids))]
    started, names = time.process_time(), defaultdict(set)
    for label, record in zip(event_labels(records), records, strict=True):
        names[label].add(record.get("event"))
    assert time.process_time() - started < 5
    assert names.pop(None) == {None, *(f"Chi-Chi (aftershock {n}), Taiwan" for n in range(2, 6))}
    assert sorted(sorted(each) for each in names.values() if len(each) > 1) == [
        ["Borrego Mtn", "Borrego Mtn, CA"],
        ["Chi-Chi (aftershock 1), Taiwan", "Chi-Chi, Taiwan-02"],
        ["Friuli (aftershock 13), Italy", "Friuli, Italy-02"],
        ["Friuli (aftershock 9), Italy", "Fruili, Italy-03"],
        ["Lazio Abruzzo, Italy", "Lazio-Abruzzo, Italy"],
    ]
