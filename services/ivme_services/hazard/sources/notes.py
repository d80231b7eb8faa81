"""Where a job.ini's translation departs from OpenQuake. A job holds these as text, in `sources.warnings`."""

from ivme_messages import Message, msg, verbatim

NO_SAMPLES = msg("number_of_logic_tree_samples: Ivme takes every branch, with its weight, and no samples")
FINITE_RUPTURES = msg(
    "pointsource_distance, ps_grid_spacing: Ivme keeps distant ruptures finite and in their places"
)
OWN_GRID = msg("region: the grid has the spacing asked for, but its points are not OpenQuake's")


def lacking_disaggregation(names: str) -> Message:
    return msg(
        "disagg_outputs: Ivme gives magnitude, distance and epsilon, and not {names:.100}", names=names
    )


def lacking_outputs(names: str) -> Message:
    return msg("{names}: Ivme has no such output", names=names)


def on_every_path(quoted_id: str) -> Message:
    return msg(
        "branch set {id} has no applyToBranches, so Ivme applies it on every path. OpenQuake 3.26 lists it, "
        "but does not apply it, on a path that an earlier set passes by",
        id=quoted_id,
    )


def restored(text: str) -> Message:
    """Return the note that reads exactly so. Any other text is the user's own."""
    notes = [NO_SAMPLES, FINITE_RUPTURES, OWN_GRID]
    for note in (lacking_disaggregation, lacking_outputs, on_every_path):
        before, after = note("\0").split("\0")
        if text.startswith(before) and text.endswith(after):
            notes.append(note(text.removeprefix(before).removesuffix(after)))
    return next((note for note in notes if note == text), verbatim(text))
