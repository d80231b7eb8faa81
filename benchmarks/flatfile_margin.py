"""The margin that lets a suite from a flatfile hold on its waveforms.

It is fitted on half of the PEER pairs, and tried on the rest.
Each half is turned into tables of spectra. Suites are selected from those, and checked on the true spectra.
"""

import argparse
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from benchmarks.study import PEER
from ivme import pair_spectra
from ivme.findings import EMPTY
from ivme.records import load_records
from ivme.suites import rules, stand_ins
from ivme.suites.events import event_labels
from ivme.suites.motions import Motion, Motions, interpolated
from ivme.suites.rules import Rules
from ivme.suites.rules.clauses import MeanSpectrum
from ivme.suites.selection import Brief, Optimal, select
from ivme.suites.selection.blocking import NoSuiteError
from ivme.targets import Target, tbdy2018
from ivme.units import FloatArray

_PEER_S = np.array(re.findall(r",T([\d.]+)", (PEER.parent / "reference/peer_rotd50.csv").read_text()), float)
_COARSE_S = (
    "0.1 0.12 0.14 0.16 0.19 0.22 0.26 0.3 0.36 0.42 0.48 0.55 0.667 0.8 0.9 1.1 1.3 1.5 1.7 2 2.4 2.8 3.2"
)
TABLES = {
    "30 periods": np.array([*_COARSE_S.split(), 3.8, 4.6, 5.5, 6, 7.5, 8.5, 10], float),
    "111 periods": _PEER_S,
}
CLOSE_S = np.union1d(np.geomspace(0.1, 6.5, 1400), np.concatenate(list(TABLES.values())))
"""0.3 % apart, wherever the rules hold."""
CASES = tuple(product(("ZB", "ZC", "ZD", "ZE"), (0.55, 1.0, 2.0, 3.0)))
COUNT, SPAN_S = 11, np.array([0.2, 3.0])

RULES: dict[str, Callable[[Target, float], Rules]] = {
    "rotd50": lambda target, at_s: rules.custom(
        target, (0.2 * at_s, 1.5 * at_s), "rotd50", most_from_event=3
    ),
    "srss": lambda target, at_s: rules.tbdy2018(target, at_s, 3),
    "geomean": lambda target, at_s: rules.custom(
        target, (0.2 * at_s, 2 * at_s), "geomean", most_from_event=3
    ),
    "rotd100": lambda target, at_s: rules.custom(
        target, (0.2 * at_s, 2 * at_s), "rotd100", most_from_event=3
    ),
    "component": lambda target, at_s: rules.tbdy2018(target, at_s, 2),
}


@dataclass(frozen=True)
class Half:
    members: list[Motion]
    psa_g: dict[str, FloatArray]
    """By measure, as [record, period]. `component` is the stronger of the two."""

    def library(self, measure: str, table_s: FloatArray) -> Motions:
        """Return the half as a flatfile of RotD50 would give it."""
        (recipe,) = stand_ins.recipes(measure, ["rotd50"])
        made_g = recipe.made({"rotd50": interpolated(CLOSE_S, self.psa_g["rotd50"], table_s)}, table_s)
        about = {"table_step": stand_ins.table_step(table_s, SPAN_S), "estimated": bool(recipe.note)}
        members = (replace(each, stand_ins=("tabulated",), **about) for each in self.members)  # type: ignore[arg-type]
        return Motions(tuple(members), table_s, made_g)

    def lifts(self, measure: str, table_s: FloatArray, margin: float | None) -> Iterator[float]:
        """Yield for each case the factor that its suite still needs on the true spectra."""
        library = self.library(measure, table_s)
        margin = margin or stand_ins.margin(library.members, measure, COUNT)
        for site, period_s in CASES:
            demand = replace(RULES[measure](tbdy2018(1.09, 0.3, site), period_s), margin=margin)
            try:
                chosen = select(library, demand, Brief(count=COUNT, limits=(0.25, 5)), Optimal())
            except NoSuiteError:
                continue
            true = replace(library, period_s=CLOSE_S, psa_g=self.psa_g[measure]).take(chosen.rows)
            floor = replace(demand, clauses=(MeanSpectrum(EMPTY, demand.ratio),))
            yield 1 / floor.audit(true, chosen.audit.factors, true.at).over_floor.min()


def halves() -> list[Half]:
    """Deal the pairs out in turn, in the order of their numbers."""
    records, _ = load_records(PEER / "*.AT2", PEER / "flatfile.csv")
    members, spectra = [], []
    for record, event in zip(records, event_labels([each.metadata for each in records]), strict=True):
        assert record.h1
        assert record.h2
        usable_s = 1 / float(record.metadata.get("lowest_usable_freq_hz") or math.nan)
        members.append(Motion(record.id, "rotd50", event, usable_s=usable_s))
        pair = pair_spectra(record.h1.accel_g, record.h2.accel_g, record.h1.header.dt_s, CLOSE_S, [0.05])
        stronger = max(pair.h1[0], pair.h2[0], key=lambda psa_g: np.log(psa_g).mean())
        spectra.append({name: stronger if name == "component" else getattr(pair, name)[0] for name in RULES})
    psa_g = {name: np.array([each[name] for each in spectra]) for name in RULES}
    return [Half(members[first::2], {name: g[first::2] for name, g in psa_g.items()}) for first in (0, 1)]


def fit(half: Half) -> None:
    """The dips come from RotD50, which needs no stand-in. A stand-in's error is the most that they leave."""
    steps = {name: stand_ins.table_step(table_s, SPAN_S) for name, table_s in TABLES.items()}
    dip = 0.0
    for measure in RULES:
        short = {name: np.array([*half.lifts(measure, table_s, 1.0)]) - 1 for name, table_s in TABLES.items()}
        if measure == "rotd50":
            dip = max(float(short[name].max()) / steps[name] for name in TABLES)
            print(f"dips: {dip:.3f} for each unit of a table's step in ln T")
        rest = np.concatenate([short[name] - dip * steps[name] for name in TABLES])
        failed = sum(int((each > 0).sum()) for each in short.values())
        print(f"{measure}: {failed} of {rest.size} fail with no margin; error {rest.max():.3f}")


def trial(half: Half) -> None:
    for measure, (name, table_s) in product(RULES, TABLES.items()):
        margin = stand_ins.margin(half.library(measure, table_s).members, measure, COUNT)
        lifts = np.array([*half.lifts(measure, table_s, None)])
        print(
            f"{measure}, {name}: margin {margin:g}; {(lifts <= 1).sum()} of {lifts.size} hold, and the worst "
            f"stands at {1 / lifts.max():.3f} of its floor"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("fit", "trial"))
    only, (first, second) = parser.parse_args().only, halves()
    if only != "trial":
        fit(first)
    if only != "fit":
        trial(second)


if __name__ == "__main__":
    main()
