"""Isolated buildings whose code checks lacked something that the code demands."""

from ivme_jobs.objects import Json
from ivme_messages import Message, msg
from ivme_services.outdated.stored import Stored


def no_bounds(old: Stored) -> Message | None:
    if _verdicts(old) and not all(map(_bounded, old.sections("bounds"))):
        return msg(
            "its isolators were checked without their lower and upper bounds, which can raise the "
            "displacement by 40 % and bar the static method"
        )
    return None


def _bounded(isolator: Json) -> bool:
    """A factor left at 1 is no bound."""
    if not isinstance(bounds := isolator["bounds"], dict):
        return bool(bounds)
    low, high = bounds["strength"]
    return bool(low < 1 < high and (isolator["type"] == "slider" or bounds["stiffness"] != [1, 1]))


def reduced_substructure(old: Stored) -> Message | None:
    """At DD-2 and below the forces are the superstructure's, for which R is right."""
    if old.kind != "isolation" or not old.target or old.target.get("level") in ("DD-2", "DD-3", "DD-4"):
        return None
    if (old.asked("static.r_factor") or (2 if old.asked("static.performance") in ("KK", "SH") else 1)) > 1:
        return msg("the shear on its substructure was divided by R, and is too low (TBDY 2018, 14.14.2.13)")
    return None


def no_vertical(old: Stored) -> Message | None:
    verdicts = _verdicts(old)
    if "pairs" not in verdicts or verdicts.get("vertical_period") == "pass":
        return None
    if verdicts.get("vertical_period") == "fail":
        return msg(
            "its time histories lack the vertical component that TBDY 2018, 14.14.4.1 demands of "
            "this building"
        )
    return msg(
        "its vertical period was not given, so TBDY 2018, 14.14.4.1 may demand a vertical "
        "component that it lacks"
    )


def unchecked_suite(old: Stored) -> Message | None:
    if "pairs" in _verdicts(old):
        return msg(
            "its records were not checked against the building's own target and periods (TBDY "
            "2018, 14.14.4.2)"
        )
    return None


def lowered_target(old: Stored) -> Message | None:
    if _verdicts(old) and (factor := old.target.get("factor", 1)) < 1:
        return msg("its checks were made against only {factor:g} times the code's spectrum", factor=factor)
    return None


def _verdicts(old: Stored) -> dict[str, str]:
    """Return the verdict of each of a code's checks by its name; nothing where no code was checked."""
    return {row["name"]: row["verdict"] for row in old.rows("checks")} if old.kind == "isolation" else {}
