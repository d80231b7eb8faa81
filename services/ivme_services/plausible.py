"""What the plausible range of each quantity says about the numbers in a job, whatever its kind."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress

from ivme.errors import InputError
from ivme.text.quantities import range_of
from ivme.text.ranges import Range, readings
from ivme_jobs.objects import Json
from ivme_messages import Message, joined, msg, verbatim

_OWN = (
    (Range(0, 10, "g"), "sds sd1 a0 agr pga duration_threshold_g"),
    (Range(0, 100, "g"), "levels_g"),
    (Range(0, 100, "s"), "periods period_range mass_period_s conditioning_period_s vertical_period_s"),
    (Range(0, 100, "s"), "pulse_period_s tl_s fv_end_s"),
    (Range(0, 1, "s"), "dt dt_s kappa_s"),
    (Range(0, 600, "s"), "duration_s rise_s strong_s tail_s"),
    (Range(0, 500, "Hz"), "highpass_hz lowpass_hz"),
    (Range(0, 500), "factor scale_limits"),
    (Range(0.5, 3), "importance"),
    (
        Range(0, 10),
        "r r_factor ratio floor_ratio upper_multiple coefficient scaling_range strength stiffness",
    ),
    (Range(0, 10), "sigma_ln max_misfit b"),
    (Range(-30, 30), "a epsilon"),
    (Range(0, 100), "factor_spread shape_weight truncation aspect_ratio"),
    (Range(0, 1), "table_damping friction probability probabilities fractiles weight share tolerance"),
    (Range(0, 1), "mean_tolerance taper_fraction"),
    (Range(0, 10), "magnitudes min_mw max_mw min_magnitude point_source_mw"),
    (Range(10, 1e8, "years"), "return_periods_yr"),
    (Range(0, 1e6, "years"), "years investigation_time_yr"),
    (Range(50, 4000, "m/s"), "vs30 vs30_mps each_vs30_m_s rock_vs30_m_s"),
    (Range(0, 1000, "km"), "rjb_km rrup_km distance_km distance_margin_km spacing_km"),
    (Range(10, 20_000, "km"), "max_distance_km"),
    (Range(0, 800, "km"), "depth_km upper_depth_km lower_depth_km max_depth_km"),
    (Range(0, 20, "km"), "z2pt5_km"),
    (Range(0, 5000, "m"), "z1pt0_m"),
    (Range(0, 1000, "m"), "thickness_m x_m y_m"),
    (Range(0, 200, "m"), "foundation_depth_m"),
    (Range(-200, 200, "m"), "eccentricity_x_m eccentricity_y_m"),
    (Range(0.2, 50, "m"), "radius_m"),
    (Range(0, 0.5, "m"), "yield_m"),
    (Range(0, 500), "n60 plasticity_index"),
    (Range(0, 1000, "%"), "water_content_pct"),
    (Range(2, 5000, "kPa"), "cu_kpa"),
    (Range(100, 1e10, "kN/m"), "k1_kn_m"),
    (Range(20, 1e9, "kN/m"), "k2_kn_m"),
    (Range(5, 1e7, "kN"), "fy_kn wind_kn"),
    (Range(0, 1e8, "kN s/m"), "viscous_kn_s_m"),
    (Range(5, 2000, "bar"), "stress_bar"),
    (Range(10, 10_000), "q0"),
    (Range(0, 500, "mm/yr"), "slip_mm_yr"),
    (Range(0, 100_000), "nodes"),
)
_RANGES = {key: values for values, keys in _OWN for key in keys.split()}
"""Of the keys that only job files have. Tables' quantities are in `ivme.text.quantities`."""

_BOUNDS = ("min", "max", "any_of", "none_of")
_BY_NAME = {"max_distance_km": "max_distance_km", "min_magnitude": "min_magnitude", "suite": "scale_factor"}
"""Mappings from a user's names to one quantity."""
_WITH_UNIT = re.compile(r"(.*?[\d.,])\s*([^\W\d_]\S*)")
_UNIT_WORDS = {"sn": "s", "sec": "s", "ton": "t", "m/sn": "m/s", "yr": "years", "yıl": "years"}
_MOST_DOUBTS = 10
_DEEPEST = 40

_Place = tuple[str | int, ...]


def plausible_range(key: str) -> Range | None:
    return _RANGES.get(key) or range_of(key)


def settled(content: Json) -> tuple[Json, list[Message]]:
    """Return the job with numbers for texts such as `1,090`, `4.149.892` and `1.5 s`, and what was assumed.

    A text stays as it is if the range does not settle it, and is then refused with its key.
    """
    notes: list[Message] = []

    def settle(value: object, place: _Place) -> object:
        if isinstance(value, str) and (number := _number(value, _range_at(place))) is not None:
            if number != (readings(value) or [number])[0]:
                notes.append(
                    msg(
                        "{place}: `{value}` is read as {number:.10g}",
                        place=_named(place),
                        value=value,
                        number=number,
                    )
                )
            return number
        if len(place) > _DEEPEST or place == ("sweep",):  # a sweep's values are settled where they are used
            return value
        if isinstance(value, dict):
            return {key: settle(inner, (*place, str(key))) for key, inner in value.items()}
        if isinstance(value, list):
            return [v if type(v) is float else settle(v, (*place, at)) for at, v in enumerate(value)]
        return value

    job = settle(content, ())
    assert isinstance(job, dict)
    return job, notes[:_MOST_DOUBTS]


def doubts(content: Json) -> list[Message]:
    """Return a warning for each number outside its range. Such a job still runs: it may be meant."""
    found = []
    for place, value in _numbers({key: inner for key, inner in content.items() if key != "sweep"}, ()):
        usual = _range_at(place)
        if usual is None or value in usual or value == 0:
            continue
        name, grouped = _named(place), round(1000 * value)
        if grouped in usual and math.isclose(grouped, 1000 * value) and value >= 1 and not value.is_integer():
            found.append(
                msg(
                    "{name}: {value:.10g} is outside the plausible range, {usual}, and is used as it "
                    "is; if its mark parts the thousands, write {grouped}",
                    name=name,
                    value=value,
                    usual=_span(usual),
                    grouped=grouped,
                )
            )
        elif "where" not in place:  # a filter's bound may well lie beyond every record
            found.append(
                msg(
                    "{name}: {value:.10g} is outside the plausible range, {usual}; check its unit",
                    name=name,
                    value=value,
                    usual=_span(usual),
                )
            )
    return found[:_MOST_DOUBTS]


def doubt_as_typed(key: str, text: str) -> Message | None:
    """Return a warning for a number such as `17.390`, if it is plausible with either meaning of its mark."""
    usual, values = plausible_range(key), readings(text)
    if usual is None or len(values) < 2 or "." not in text or not usual.least <= values[1] <= usual.most / 2:
        return None
    if values[0] not in usual and not values[0].is_integer():  # `doubts` sees this in the value itself
        return None
    return msg(
        "{key}: `{text}` is read as {value:g}; if its mark parts the thousands, write {grouped}",
        key=key,
        text=text,
        value=values[0],
        grouped=f"{values[1]:.0f}",
    )


def _number(text: str, usual: Range | None) -> float | None:
    if usual is None or len(text) > 40:
        return None
    with suppress(ValueError):
        float(text)
        return None  # the key's own type reads it
    if united := _WITH_UNIT.fullmatch(text):
        unit = united[2].casefold()
        text = united[1] if _UNIT_WORDS.get(unit, unit) == usual.unit.casefold() else text
    try:
        return usual.settle(text.strip())
    except InputError:
        return None


def _range_at(place: _Place) -> Range | None:
    keys = [part for part in place if isinstance(part, str)]
    while keys and keys[-1] in _BOUNDS:
        keys.pop()
    if len(place) > 1 and isinstance(place[-2], str) and place[-2] in _BY_NAME:
        return plausible_range(_BY_NAME[place[-2]])
    if not keys or {"models", "ground_motion", "columns", "tables"}.intersection(keys[:-1]):
        return None  # the keys there are names, or another author's coefficients
    return plausible_range(keys[-1])


def _numbers(value: object, place: _Place) -> Iterator[tuple[_Place, float]]:
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        yield place, float(value)
    elif isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(inner, (*place, key))


def _named(place: _Place) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part:.80}" for part in place).lstrip(".")


def _span(usual: Range) -> Message:
    span = msg("{least:.10g}–{most:.10g}", least=usual.least, most=usual.most)
    return joined(" ", [span, msg("years") if usual.unit == "years" else verbatim(usual.unit)])
