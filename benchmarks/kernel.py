"""The kernel against its four peers on one core, against the core's peak, and on two threads."""

import argparse
import json
import os
import statistics
import subprocess
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

import ivme
from benchmarks.study import DAMPINGS, PERIODS_S, PROJECT, Pair, machine, real_pairs
from ivme._jit import kernel
from ivme._lanes import WIDTH, load, mul_add, pointer, store
from ivme.spectra.resampling import linear_parts
from ivme.units import FloatArray

# Only the first pass is counted: two multiply-adds and a sum for each component, and 3 for the radius.
FLOPS_A_STEP = 13
PEERS = ("im-calculation", "esi-core", "pyrotd", "reqpy-m")


@kernel
def _multiply_add(space: FloatArray, rounds: int) -> None:
    """Six independent chains of `WIDTH` lanes keep the multiply-add units full."""
    at = pointer(space)
    k = load(at, 0)
    a, b, c, d, e, f = load(at, 1), load(at, 2), load(at, 3), load(at, 4), load(at, 5), load(at, 6)
    for _ in range(rounds):
        a, b, c = mul_add(a, k, k), mul_add(b, k, k), mul_add(c, k, k)
        d, e, f = mul_add(d, k, k), mul_add(e, k, k), mul_add(f, k, k)
    store(at, 0, a + b + c + d + e + f)


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """Return the median time, after one run to warm up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def spectra(pair: Pair, angles: FloatArray) -> FloatArray:
    return ivme.rotated_spectra(pair.h1, pair.h2, pair.dt_s, PERIODS_S, DAMPINGS, angles)


def against_peers(pairs: list[Pair], angles: FloatArray, peak_flops: float) -> None:
    command = [PROJECT / ".venv-spectra/bin/python", PROJECT / "benchmarks/peers/rotated.py"]
    libraries = ("OMP", "OPENBLAS", "NUMBA", "RAYON")
    one_thread = {f"{library}_NUM_THREADS": "1" for library in libraries}
    names = PEERS if angles.size == 180 else PEERS[1:]  # im-calculation takes no other angles
    ours: dict[str, list[float]] = {name: [] for name in names}
    theirs: dict[str, list[float]] = {name: [] for name in names}
    differences: dict[str, list[float]] = {name: [] for name in names}
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=os.environ | one_thread) as peers:
        assert peers.stdin
        assert peers.stdout
        for pair in pairs:  # by turns, so that a slow minute slows all alike
            arrays = {"h1": pair.h1, "h2": pair.h2, "periods": PERIODS_S, "angles": angles}
            request = {name: array.tolist() for name, array in arrays.items()}
            request |= {"dt": pair.dt_s, "dampings": DAMPINGS}
            rotd50 = np.median(spectra(pair, angles)[0], axis=1)
            for name in names:
                ours[name].append(seconds(partial(spectra, pair, angles), repeats=25))
                print(json.dumps(request | {"peer": name}), file=peers.stdin, flush=True)
                reply = json.loads(peers.stdout.readline())
                theirs[name].append(reply["seconds"])
                differences[name] += np.abs(reply["rotd50"] / rotd50 - 1).tolist()

    steps = sum(pair.h1.size * linear_parts(pair.dt_s, PERIODS_S).sum() for pair in pairs) * len(DAMPINGS)
    typical = np.median(list(ours.values()), axis=0)
    share = FLOPS_A_STEP * steps / typical.sum() / peak_flops
    print(f"\n{angles.size} angles: the median time a pair, and Ivme's lead on the median pair and the worst")
    print(f"  {'ivme':14} {1000 * np.median(typical):8.2f} ms, at least {share:.0%} of the core's peak")
    for name in sorted(names, key=lambda name: statistics.median(theirs[name])):
        lead = np.divide(theirs[name], ours[name])
        print(
            f"  {name:14} {1000 * np.median(theirs[name]):8.2f} ms, {np.median(lead):.0f} ×, "
            f"{lead.min():.0f} × ({pairs[lead.argmin()].id}); "
            f"median difference {np.median(differences[name]):.3%}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=10, help="give the peers every n-th pair")
    everything = real_pairs()
    pairs = everything[:: parser.parse_args().every]
    sizes = [pair.h1.size for pair in pairs]
    print(machine())
    print(f"{len(pairs)} pairs of {min(sizes)} to {max(sizes)} samples, mean {np.mean(sizes):.0f}")

    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})  # the peers' process inherits this
    rounds = 20_000_000
    peak_flops = 2 * 6 * WIDTH * rounds / seconds(lambda: _multiply_add(np.full(16, 0.5), rounds))
    print(f"The core's peak: {peak_flops / 1e9:.1f} GFLOP/s")
    for step in (1.0, 10.0):
        against_peers(pairs, np.arange(0, 180, step), peak_flops)
    os.sched_setaffinity(0, cores)

    def on_threads(count: int) -> None:
        with ThreadPoolExecutor(count) as pool:
            list(pool.map(partial(spectra, angles=np.arange(180.0)), everything))

    one, two = (seconds(partial(on_threads, count)) for count in (1, 2))
    print(f"\nTwo threads on all {len(everything)} pairs: {one / two:.2f} × one")


if __name__ == "__main__":
    main()
