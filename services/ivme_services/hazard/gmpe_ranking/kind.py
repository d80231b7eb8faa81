"""The job kind `gmpe-ranking` (Kale 2017, section 2.1)."""

from dataclasses import asdict, fields

import numpy as np
import pyarrow as pa

from ivme.errors import InputError
from ivme.hazard.gmpe import GroundMotionModel, Prediction, outside_ranges, period_warnings, range_warnings
from ivme.hazard.gmpe.model import MEAN_MEASURES, MEASURES
from ivme.hazard.ranking import FEWEST_RECORDS, LARGER_IS_BETTER, Scores, ranks, score
from ivme.tables import table_of
from ivme.units import FloatArray
from ivme_jobs.results import ResultWriter
from ivme_messages import Message, joined, msg
from ivme_services.hazard.gmpe_ranking.sample import Sample, plan_sample
from ivme_services.hazard.gmpe_ranking.spec import RankingSpec
from ivme_services.hazard.gmpe_ranking.trellis import write_trellis
from ivme_services.kinds import Headline, Kind
from ivme_services.sections.costs import motion_costs
from ivme_services.sections.suite.motion_source import MOTION_TASKS

_SCORES = [field.name for field in fields(Scores)]
_FEW_RECORDS = 30


def _combine(spec: RankingSpec, sample: Sample, writer: ResultWriter) -> None:
    counts = np.isfinite(sample.ln_observed_g).sum(axis=1)
    scored = counts >= FEWEST_RECORDS
    if not scored.any():
        few = msg(
            "records: scoring needs {fewest} usable records at a period, not {count}",
            fewest=FEWEST_RECORDS,
            count=counts.max(),
        )
        raise InputError(joined(". ", [few, sample.rejections]))
    reached = np.array([scored & (sample.period_s <= model.period_range_s[1]) for model in sample.models])
    if not reached.any(axis=1).all():
        model = sample.models[int(reached.any(axis=1).argmin())]
        raise InputError(
            msg("models: {name} ends before the first period that has enough records", name=model.name)
        )

    values = {name: np.full(reached.shape, np.nan) for name in _SCORES}
    shown = np.flatnonzero(reached.all(axis=0))
    shown = np.unique([shown[0], shown[np.abs(sample.period_s[shown] - 1.0).argmin()]])
    shown_residuals = []
    for index, model in enumerate(sample.models):
        places = np.flatnonzero(reached[index])
        predicted = model.predict(sample.scenario, sample.period_s[places])
        for row, place in enumerate(places):
            used = np.isfinite(observed := sample.ln_observed_g[place])
            scores = score(observed[used], predicted.ln_median_g[row, used], predicted.sigma[row, used])
            for name, value in asdict(scores).items():
                values[name][index, place] = value
        shown_residuals.append(
            sample.ln_observed_g[shown] - predicted.ln_median_g[places.searchsorted(shown)]
        )
        if spec.residuals:
            writer.append("residuals", _residuals(sample, model, places, predicted))

    averaged = reached & reached.all(axis=0) if spec.average_over == "common_periods" else reached
    means = {name: np.mean(each, axis=1, where=averaged) for name, each in values.items()}
    _write_ranking(sample, means, averaged, writer)
    writer.append("scores", _by_period(sample, values, reached, counts))
    predictors = {name: pa.array(each, from_pandas=True) for name, each in sample.predictors.items()}
    writer.append("predictors", pa.table({"record": sample.ids, **predictors}))
    writer.summary |= {"measure": spec.measure, "periods_s": sample.period_s[scored].tolist()}
    for warning in (
        *_period_warnings(spec, sample, counts, reached),
        *sample.warnings,
        *_model_warnings(sample),
    ):
        writer.warn(warning)
    sample.report.write(writer)
    if spec.plots:
        from ivme_services.hazard.gmpe_ranking.plots import residuals_plot, scores_plot

        writer.add_file("plots/scores.png", scores_plot(sample, values))
        writer.add_file(
            "plots/residuals.png", residuals_plot(sample, sample.period_s[shown], shown_residuals)
        )
    if spec.trellis:
        write_trellis(spec.trellis, sample.models, float(sample.period_s[-1]), writer, plots=spec.plots)


def _write_ranking(
    sample: Sample, means: dict[str, FloatArray], averaged: np.ndarray, writer: ResultWriter
) -> None:
    places = {name: ranks(means[name], name) for name in LARGER_IS_BETTER}
    rows = []
    for index in np.argsort(means["edr"], kind="stable").tolist():
        model, row = sample.models[index], dict[str, object]()
        for name in _SCORES:
            row[name] = None if np.isnan(means[name][index]) else float(means[name][index])
        outside = np.any(
            [np.zeros(len(sample.ids)), *outside_ranges(model, sample.scenario).values()], axis=0
        )
        rows.append(
            {
                "model": model.name,
                **{f"{name}_rank": places[name][index] for name in places},
                **{name: row[name] for name in (*places, *_SCORES)},
                "periods": int(averaged[index].sum()),
                "records_out_of_range": int(outside.sum()),
                "verified": model.verified,
                "citation": model.citation,
            }
        )
    writer.append("ranking", table_of(rows, {"model": pa.string()}))
    names = [model.name for model in sample.models]
    writer.summary["best"] = {
        key: names[each.index(1)] if 1 in each else None for key, each in places.items()
    }
    writer.summary["by_edr"] = [row["model"] for row in rows]


def _by_period(
    sample: Sample, values: dict[str, FloatArray], reached: np.ndarray, counts: np.ndarray
) -> pa.Table:
    models, places = np.nonzero(reached)
    columns = {
        "model": [sample.models[index].name for index in models],
        "period_s": sample.period_s[places],
        "records": counts[places],
        **{name: pa.array(each[reached], from_pandas=True) for name, each in values.items()},
    }
    for name in LARGER_IS_BETTER:
        by_period = [ranks(column, name) for column in values[name].T]
        columns[f"{name}_rank"] = pa.array(
            [by_period[place][index] for index, place in zip(models, places, strict=True)], pa.int64()
        )
    return pa.table(columns)


def _residuals(
    sample: Sample, model: GroundMotionModel, places: np.ndarray, predicted: Prediction
) -> pa.Table:
    observed = sample.ln_observed_g[places]
    used = np.isfinite(observed)
    rows, records = np.nonzero(used)
    residual = observed[used] - predicted.ln_median_g[used]
    return pa.table(
        {
            "model": pa.repeat(model.name, rows.size),
            "record": pa.array(sample.ids).take(records),
            "period_s": sample.period_s[places][rows],
            "observed_g": np.exp(observed[used]),
            "median_g": np.exp(predicted.ln_median_g[used]),
            "sigma": predicted.sigma[used],
            "residual": residual,
            "z": residual / predicted.sigma[used],
        }
    )


def _period_warnings(
    spec: RankingSpec, sample: Sample, counts: np.ndarray, reached: np.ndarray
) -> list[Message]:
    def listing(chosen: np.ndarray) -> Message:
        period_s = sample.period_s[chosen]
        few = period_s.size <= 10
        return (
            joined(", ", (msg("{period_s:g}", period_s=each) for each in period_s))
            if few
            else msg("{count} periods up to {period_s:g}", count=period_s.size, period_s=period_s[-1])
        )

    warnings, scored = [], counts >= FEWEST_RECORDS
    if not scored.all():
        warnings.append(
            msg(
                "nothing is scored at {periods} s: under {fewest} records have a value",
                periods=listing(~scored),
                fewest=FEWEST_RECORDS,
            )
        )
    if (thin := scored & (counts < _FEW_RECORDS)).any():
        warnings.append(
            msg(
                "the scores at {periods} s rest on under {few} records, and are uncertain",
                periods=listing(thin),
                few=_FEW_RECORDS,
            )
        )
    for model, own in zip(sample.models, reached, strict=True):
        warnings += period_warnings(model, sample.period_s[own])
        if (own != scored).any():
            effect = (
                msg("its averages are over fewer periods; `average_over: common_periods` evens that")
                if spec.average_over == "own_periods"
                else msg("all the averages end there")
            )
            warnings.append(
                msg(
                    "{name} ends at {period_s:g} s, so {effect}",
                    name=model.name,
                    period_s=model.period_range_s[1],
                    effect=effect,
                )
            )
    return warnings


def _model_warnings(sample: Sample) -> list[Message]:
    warnings = []
    for model in sample.models:
        if model.measure not in MEAN_MEASURES:
            warnings.append(
                msg(
                    "{name} predicts {measure}, and is scored on the mean unconverted",
                    name=model.name,
                    measure=MEASURES[model.measure],
                )
            )
        warnings += range_warnings(model, sample.scenario)
    return warnings


RANKING = Kind(
    RankingSpec,
    "hazard",
    version=2,
    plan=plan_sample,
    tasks=MOTION_TASKS,
    combine=_combine,
    headline=Headline("ranking"),
    cost=motion_costs,
)
