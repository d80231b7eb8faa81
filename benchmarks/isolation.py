"""Time histories of an isolated building against OpenSeesPy's: the same model and step, on one core."""

import argparse
import csv
import json
import os
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from benchmarks.study import PROJECT, Pair, machine, real_pairs
from ivme.isolation import Building, Isolator, Storey, bilinear, slider
from ivme.isolation.history import time_histories
from ivme.isolation.response import ACCELERATION, Case
from ivme.isolation.stepping import Stepping

# Atasever, Aydoğdu and Erkuş: Table 1, and the first column of Table 5.
_STOREYS = [
    (5.1, 5965, 4149892), (4.5, 5773, 4485004), (4.5, 5725, 4280883),
    (4.5, 5036, 3717489), (4.5, 4335, 2432279),
]  # fmt: skip
BUILDING = Building(7355, tuple(Storey(*row) for row in _STOREYS))
FACTORS = {
    "RSN6953": 2.074, "RSN3758": 4.199, "RSN1762": 2.747, "RSN1166": 4.356,
    "RSN1110": 3.138, "RSN882": 5.375, "RSN5836": 2.752,
}  # fmt: skip
MODELS = {
    "uncoupled": ("Steel01", bilinear(915263, 77470, 17390)),
    "coupled": ("elastomericBearingPlasticity", bilinear(915263, 77470, 17390, coupled=True)),
    "slider": ("flatSliderBearing", slider(0.05, 6.0, BUILDING.weight_kn, coupled=True)),
    "pendulum": ("singleFPBearing", slider(0.05, 6.0, BUILDING.weight_kn, coupled=True)),
}
"""OpenSees's element for each, and the isolator."""
TABLE = PROJECT / "tests/ivme/isolation/opensees_peaks.csv"
_TABLE_STEP_S = 0.00125

Peer = Callable[[Pair, str, float, bool], dict[str, Any]]


@contextmanager
def opensees() -> Iterator[Peer]:
    peers = PROJECT / ".venv-peers"
    libraries = os.pathsep.join(map(str, peers.glob("lib/*/site-packages/openseespylinux/lib")))
    command = [peers / "bin/python", PROJECT / "benchmarks/peers/isolated_building.py"]
    env, pipe = os.environ | {"LD_LIBRARY_PATH": libraries, "OMP_NUM_THREADS": "1"}, subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=env) as process:

        def ask(pair: Pair, model: str, step_s: float, timed: bool) -> dict[str, Any]:
            assert process.stdin
            assert process.stdout
            (element, layer), factor = MODELS[model], FACTORS[pair.id]
            springs = {"k1": layer.k1_kn_m, "k2": layer.k2_kn_m, "strength": layer.strength_kn}
            request = {"base_mass": BUILDING.base_mass_t, "storeys": _STOREYS, "damping": BUILDING.damping}
            motion = {"h1": (factor * pair.h1).tolist(), "h2": (factor * pair.h2).tolist(), "dt": pair.dt_s}
            rest = {"isolator": {"element": element, **springs}, "parts": round(pair.dt_s / step_s)}
            print(json.dumps(request | motion | rest | {"timed": timed}), file=process.stdin, flush=True)
            reply: dict[str, Any] = json.loads(process.stdout.readline())
            return reply

        yield ask


def cpu_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return float(np.median(times))


def compare(pairs: list[Pair], peer: Peer, step_s: float) -> None:
    isolator: Isolator = MODELS["uncoupled"][1]
    designs = [isolator.modified(q, k) for q in np.linspace(0.6, 1.6, 8) for k in np.linspace(0.7, 1.4, 4)]
    times: dict[str, float] = dict.fromkeys(("peer", "same", "checked", "sweep"), 0.0)
    steps, worst = 0, np.zeros(3)
    for pair in pairs:  # by turns, so that a slow minute slows both alike
        reply, same = peer(pair, "uncoupled", step_s, True), Stepping(dt_s=step_s, check=False)
        run = partial(time_histories, BUILDING, h1_g=pair.h1, h2_g=pair.h2, dt_s=pair.dt_s)
        one, many = [Case(isolator, FACTORS[pair.id])], [Case(each, FACTORS[pair.id]) for each in designs]
        ours = run(one, stepping=same)[0].peaks
        apart = np.abs(ours / reply["peaks"] - 1)
        apart[0, ACCELERATION] = 0  # Ivme also finds the base slab's peaks between steps; the peer does not
        worst = np.maximum(worst, apart.max(axis=(0, 2)))
        steps += (pair.h1.size - 1) * round(pair.dt_s / step_s)
        times["peer"] += reply["seconds"]
        times["same"] += cpu_seconds(partial(run, one, stepping=same))
        times["sweep"] += cpu_seconds(partial(run, many, stepping=same)) / len(designs)
        times["checked"] += cpu_seconds(partial(run, one))
    print(f"{len(pairs)} pairs, five storeys, both directions, {steps} steps of {step_s} s")
    print(f"  OpenSeesPy {reply['version']}: {1e6 * times['peer'] / steps:.2f} µs a step")
    for name, label in (("same", "one analysis"), ("sweep", f"each of {len(designs)} designs")):
        print(
            f"  Ivme, {label}: {1e6 * times[name] / steps:.3f} µs a step, {times['peer'] / times[name]:.0f} ×"
        )
    print(f"  Ivme, halving the step until it settles: {1000 * times['checked'] / len(pairs):.0f} ms a pair")
    print(
        "  greatest differences: deformation {:.4%}, shear {:.4%}, floor acceleration {:.4%}".format(*worst)
    )
    if worst.max() > 0.01:
        raise SystemExit("Ivme and OpenSeesPy differ by more than 1 %")


def write_table(pairs: list[Pair], peer: Peer) -> None:
    """Remake the figures that the tests hold Ivme to. The slower elements take the two shortest pairs."""
    shortest = sorted(pairs, key=lambda pair: pair.h1.size * pair.dt_s)[:2]
    quantities = ("deformation_{}_m", "shear_{}_kn", "accel_{}_g")
    columns = [name.format(axis) for name in quantities for axis in ("x", "y", "max")]
    with TABLE.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["openseespy", "model", "record", "dt_s", "level", *columns])
        for model in MODELS:
            for pair in pairs if model == "uncoupled" else shortest:
                reply = peer(pair, model, _TABLE_STEP_S, False)
                for level, peaks in enumerate(reply["peaks"]):
                    values = [f"{value:.6g}" for value in np.ravel(peaks)]
                    table.writerow([reply["version"], model, pair.id, _TABLE_STEP_S, level, *values])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=len(FACTORS), help="how many of the seven pairs to time")
    parser.add_argument("--table", action="store_true", help=f"remake {TABLE.name} instead")
    options = parser.parse_args()
    by_id = {pair.id: pair for pair in real_pairs()}
    pairs = [by_id[name] for name in FACTORS]
    print(machine())
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})  # the peer's process inherits this
    with opensees() as peer:
        if options.table:
            write_table(pairs, peer)
        else:
            compare(pairs[: options.pairs], peer, 0.005)


if __name__ == "__main__":
    main()
