"""The records on which every model is scored: their predictors beside their observations."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ivme.errors import InputError
from ivme.hazard.gmpe import PREDICTORS, GroundMotionModel, Scenario, find_model
from ivme.hazard.gmpe.scenario import HAVE_DEFAULTS, WORDS
from ivme.hazard.ranking_columns import PredictorColumns
from ivme.hazard.ranking_estimates import Estimator
from ivme.records.model import Header, Metadata, Record
from ivme.records.report import RecordReport
from ivme.units import FloatArray
from ivme_jobs.planning import Planner
from ivme_messages import Message, joined, msg, verbatim
from ivme_services.hazard.gmpe_ranking.observed import plan_observed
from ivme_services.hazard.gmpe_ranking.spec import RankingSpec
from ivme_services.sections.records.record_set import RecordSet
from ivme_services.sections.records.section import plan_records

_MOST_OBSERVATIONS = 3_000_000
_MOST_PREDICTIONS = 30_000_000
_MOST_RESIDUALS = 5_000_000
_OPTIONAL = (*HAVE_DEFAULTS, "vs30_measured")


@dataclass(frozen=True, eq=False)
class Sample:
    models: list[GroundMotionModel]
    ids: list[str]
    predictors: dict[str, FloatArray]
    """NaN where no model needs one and the record does not give it."""
    period_s: FloatArray
    ln_observed_g: FloatArray
    """[period, record], NaN where there is no usable value."""
    report: RecordReport
    rejections: Message | None
    """How many rows or records were rejected, and some of the reasons. Empty if none was."""
    warnings: list[Message]

    @property
    def scenario(self) -> Scenario:
        return Scenario(**self.predictors)


class _Report(RecordReport):
    """Keeps the reasons at hand, since they explain a sample that is smaller than the user expects."""

    def __init__(self, found: RecordSet) -> None:
        super().__init__(found)
        self._reasons = Counter(each.reason for each in found.rejected)

    def reject(self, record: Record[Header], reason: Message) -> None:
        super().reject(record, reason)
        self._reasons[reason] += 1

    def rejections(self) -> Message | None:
        if not self._reasons:
            return None
        commonest = (
            msg("{reason} ({count})", reason=why, count=count) for why, count in self._reasons.most_common(3)
        )
        return msg(
            "{count} rejected, for such reasons as: {reasons}",
            count=self._reasons.total(),
            reasons=joined("; ", commonest),
        )


def plan_sample(spec: RankingSpec, planner: Planner) -> Sample:
    """A record is kept only if all the models can be scored on it, so that their scores compare."""
    models = [find_model(name, spec.model_versions.get(name)) for name in spec.models]
    period_s = np.array(spec.period_list())
    found = plan_records(spec.records, planner, waveforms=False)
    _check_size(spec, len(found.entries) * period_s.size)
    needed = [name for name in PREDICTORS if any(name in model.predictors for model in models)]
    facts = [record.metadata for record in found.records]
    columns = PredictorColumns.of(facts, spec.columns, z1pt0="z1pt0_m" in needed)

    report, known = _Report(found), []
    for entry in found.entries:
        try:
            known.append((entry, *_predictors(spec, models, needed, columns, entry.record.metadata)))
        except InputError as error:
            report.reject(entry.record, verbatim(str(error)))
    observed = plan_observed([entry for entry, _, _ in known], period_s, spec.measure, planner)

    ids, rows, spectra_g = [], [], []
    estimates, scales, cut, unlimited = Counter[tuple[str, Message]](), Counter[str](), 0, 0
    for entry, values, rules in known:
        record = entry.record
        if record.id in observed.refused:
            report.reject(record, observed.refused[record.id])
            continue
        psa_g, usable_s = observed.psa_g[record.id], _usable_s(values, record.metadata)
        beyond = (period_s > usable_s * (1 + 1e-6)) & ~np.isnan(psa_g) & spec.usable_periods
        psa_g = np.where(beyond, np.nan, psa_g)
        if np.isnan(psa_g).all():
            report.reject(record, msg("it is usable only up to {usable_s:.3g} s", usable_s=usable_s))
            continue
        cut, unlimited = cut + int(beyond.any()), unlimited + math.isinf(usable_s)
        estimates.update(rules.items())
        if not (scale := str(record.metadata.get("magnitude_type", "Mw"))).casefold().startswith("mw"):
            scales[scale[:20]] += 1
        ids.append(record.id)
        rows.append([values.get(name, math.nan) for name in PREDICTORS])
        spectra_g.append(psa_g)
        report.accept(record, estimated=" ".join(rules))
    report.require_records()

    total = len(ids)
    warnings = [
        msg(
            "{quantity} is missing for {count} of {total} records, and is taken {rule}",
            quantity=WORDS[name][0],
            count=count,
            total=total,
            rule=rule,
        )
        for (name, rule), count in sorted(estimates.items(), key=lambda item: PREDICTORS.index(item[0][0]))
    ]
    warnings += [
        msg("for {count} of {total} records, {note}", count=count, total=total, note=note)
        for note, count in observed.notes.items()
    ]
    if scales and "magnitude" not in spec.columns:
        warnings.append(
            msg(
                "{count} of {total} records have a magnitude of the type {names}, which is taken as Mw; "
                "`records.where` can leave them out",
                count=scales.total(),
                total=total,
                names=", ".join(sorted(scales)[:5]),
            )
        )
    if cut:
        warnings.append(
            msg(
                "{count} of {total} records are left out at the periods beyond their usable range",
                count=cut,
                total=total,
            )
        )
    if unlimited and spec.usable_periods and period_s[-1] > 0:
        warnings.append(
            msg(
                "{count} of {total} records state no usable range, and count at every period",
                count=unlimited,
                total=total,
            )
        )
    if rejections := report.rejections():
        warnings.insert(0, rejections)
    predictors = dict(zip(PREDICTORS, np.array(rows).T, strict=True))
    return Sample(models, ids, predictors, period_s, np.log(spectra_g).T, report, rejections, warnings)


def _check_size(spec: RankingSpec, observations: int) -> None:
    most = _MOST_RESIDUALS if spec.residuals else _MOST_PREDICTIONS
    if observations > _MOST_OBSERVATIONS or observations * len(spec.models) > most:
        said = {"count": observations, "models": len(spec.models)}
        raise InputError(
            msg(
                "{count:,} observations for each of {models} models are too many: give fewer `periods` or "
                "`models`, or narrow `records.where`, or leave out `residuals`",
                **said,
            )
            if spec.residuals
            else msg(
                "{count:,} observations for each of {models} models are too many: give fewer `periods` or "
                "`models`, or narrow `records.where`",
                **said,
            )
        )


def _predictors(
    spec: RankingSpec,
    models: list[GroundMotionModel],
    needed: list[str],
    columns: PredictorColumns,
    metadata: Metadata,
) -> tuple[dict[str, float], dict[str, Message]]:
    """Return a record's quantities and the rules that gave those it lacks, or raise why it is rejected."""
    given = columns.read(metadata)
    estimator = Estimator(given, str(metadata.get("mechanism", "")), spec.point_source_mw)
    values = given | estimator.predictors(needed)
    if not spec.estimate and (lacking := [name for name in estimator.rules if name not in _OPTIONAL]):
        raise InputError(
            msg(
                "it has no {names}, and `estimate` is off",
                names=joined(", ", (WORDS[name][0] for name in lacking)),
            )
        )
    if values.get("rrup_km", math.inf) < 0.9 * values.get("rjb_km", 0.0) - 1.0:
        raise InputError(
            msg(
                "its Rrup ({rrup_km:g} km) is shorter than its Rjb ({rjb_km:g} km)",
                rrup_km=values["rrup_km"],
                rjb_km=values["rjb_km"],
            )
        )
    for model in models if spec.within_ranges else ():
        for name, (low, high) in model.ranges.items():
            if (value := values.get(name, low)) < low or value > high:
                word, unit = WORDS[name]
                raise InputError(
                    msg(
                        "its {quantity} of {value:g}{unit} is outside {name}'s {low:g} to {high:g}",
                        quantity=word,
                        value=value,
                        unit=unit,
                        name=model.name,
                        low=low,
                        high=high,
                    )
                )
    return values | estimator.predictors(list(estimator.rules)), estimator.rules


def _usable_s(values: dict[str, float], metadata: Metadata) -> float:
    frequency_hz = metadata.get("lowest_usable_freq_hz")
    filtered_s = 1 / frequency_hz if isinstance(frequency_hz, float | int) and frequency_hz > 0 else math.inf
    return min(filtered_s, values.get("usable_period_s") or math.inf)
