"""Every fault of release 0.1.0 that is looked for. Each function gives its sentence, or None."""

from ivme_jobs.results import Result
from ivme_jobs.store import ObjectStore
from ivme_messages import Message, msg
from ivme_services.outdated import buildings, factors, spectra, suites
from ivme_services.outdated.stored import Stored, steps_of

_FAULTS = (
    factors.misstated_factors,
    spectra.misread_heading,
    spectra.wrong_site_class,
    spectra.unchecked_floor,
    spectra.magnitude_tie,
    suites.provisional_pass,
    suites.matched_in_part,
    suites.split_earthquake,
    suites.repeated_recording,
    suites.mislabelled_pga,
    buildings.no_bounds,
    buildings.reduced_substructure,
    buildings.no_vertical,
    buildings.unchecked_suite,
    buildings.lowered_target,
)


def faults_of(store: ObjectStore, result: Result) -> list[Message]:
    if result.summary["kind"] != "study":
        return _found(Stored.of(store, result))
    steps = steps_of(store, result)
    return list(
        dict.fromkeys(
            msg("in step {step}, {fault}", step=step, fault=fault)
            for step, old in steps
            for fault in _found(old)
        )
    )


def _found(old: Stored) -> list[Message]:
    return [fault for find in _FAULTS if (fault := find(old))]
