"""Components made from arrays, for tests."""

import numpy as np

from ivme.records.model import Component, Header, samples_digest


def component(accel_g, dt_s=0.01, name="0", **header):
    accel_g = np.asarray(accel_g, dtype=float)
    sizes = {
        "npts": accel_g.size,
        "pga_g": float(np.abs(accel_g).max()),
        "digest": samples_digest(dt_s, accel_g),
    }
    header.setdefault("flags", ())
    return Component(Header(file=f"{name}.txt", name=name, dt_s=dt_s, **sizes, **header), accel_g)
