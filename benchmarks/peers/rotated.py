"""Times the peers' rotated spectra, in their own environment. A JSON request a line, and a reply a line."""

import json
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

warnings.simplefilter("ignore")

import pyrotd  # noqa: E402
import reqpy_M  # noqa: E402
from esi_core.gmprocess.metrics.oscillators import calculate_spectrals  # noqa: E402
from IM import ims  # noqa: E402

pyrotd.processes = 1
_COEFFICIENTS = ims._nigam_jennings_coefficients


def with_im_calculation(h1: Any, h2: Any, dt: float, periods: Any, damping: float, _: Any) -> Any:
    # Its public function always takes 180 angles and a vertical, and has no argument for the damping.
    ims._nigam_jennings_coefficients = partial(_COEFFICIENTS, damping=damping)
    waveform = np.stack([h1, h2, np.zeros_like(h1)])[:, None]
    return ims.pseudo_spectral_acceleration(waveform, periods, dt)["rotd50"].to_numpy()


def with_esi_core(h1: Any, h2: Any, dt: float, periods: Any, damping: float, angles: Any) -> Any:
    # It gives an oscillator's history alone. As in pyrotd, small samples are not rotated.
    turn = np.stack([np.cos(np.radians(angles)), np.sin(np.radians(angles))], axis=1)
    peaks = []
    for period in periods:
        orbit = np.stack([calculate_spectrals(h, h.size, dt, 1 / dt, period, damping)[2] for h in (h1, h2)])
        large = np.hypot(*orbit) >= 0.7 * np.abs(orbit).max(axis=1).min()
        peaks.append(np.abs(turn @ orbit[:, large]).max(axis=1) * (2 * np.pi / period) ** 2)
    return np.transpose(peaks)


def with_pyrotd(h1: Any, h2: Any, dt: float, periods: Any, damping: float, angles: Any) -> Any:
    return pyrotd.calc_rotated_spec_accels(dt, h1, h2, 1 / periods, damping, [50], angles).spec_accel


def with_reqpy(h1: Any, h2: Any, dt: float, periods: Any, damping: float, angles: Any) -> Any:
    # Its frequency-domain method, which is the faster of its two.
    return reqpy_M.compute_rotated_spectra_fd(periods, h1, h2, damping, dt, angles)[0]


PEERS: dict[str, Callable[..., Any]] = {
    "im-calculation": with_im_calculation,
    "esi-core": with_esi_core,
    "pyrotd": with_pyrotd,
    "reqpy-m": with_reqpy,
}

for line in sys.stdin:
    request = json.loads(line)
    h1, h2, periods, angles = (np.array(request[key]) for key in ("h1", "h2", "periods", "angles"))
    peer = PEERS[request["peer"]]
    peer(h1[:500], h2[:500], request["dt"], periods[:3], 0.05, angles)  # compile, and warm the caches
    start = time.perf_counter()
    spectra = [peer(h1, h2, request["dt"], periods, damping, angles) for damping in request["dampings"]]
    seconds = time.perf_counter() - start
    rotd50 = np.median(np.atleast_2d(spectra[0]), axis=0).tolist()
    print(json.dumps({"seconds": seconds, "rotd50": rotd50}), flush=True)
