"""Sets a group's B beside published models and a refit: the tables `models`, `model_errors` and `fit`."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa

from ivme.errors import InputError
from ivme.spectra.damping import Model, Scenario, fit_lin_chang, lin_chang
from ivme.spectra.damping.observed import GroupFactors, error_pct
from ivme.tables import GridTable, table_of
from ivme.units import FloatArray
from ivme_jobs.results import ResultWriter
from ivme_messages import Message, msg, reason
from ivme_services.spectra.response.groups import ALL

_FIT_COLUMNS = {"group": pa.string()} | dict.fromkeys(
    ("a0", "a1", "b", "c", "rmse", "r2", "max_error_pct"), pa.float64()
)
_ERROR_COLUMNS = (
    {"group": pa.string(), "model": pa.string(), "damping": pa.float64(), "records": pa.int64()}
    | dict.fromkeys(("mean_error_pct", "rms_error_pct", "max_error_pct"), pa.float64())
    | {"note": pa.string()}
)


@dataclass(frozen=True, eq=False)
class Curve:
    """A model's B for a group, and the observed B of the same records. NaN where it does not hold."""

    name: str
    label: str
    note: str
    records: int
    predicted: FloatArray
    observed: FloatArray


class Comparison:
    """A model that depends on the earthquake is averaged over the records that it covers."""

    def __init__(self, models: list[Model], period_s: list[float], damping: list[float]) -> None:
        self._models = models
        self._period_s, self._damping = np.array(period_s), np.array(damping)
        self._predict = lru_cache(256)(self._predict_anew)
        # By group and model: the sums of predicted B, of observed B, and of records.
        self._sums: dict[tuple[str, str], FloatArray] = defaultdict(
            lambda: np.zeros((3, len(damping), len(period_s)))
        )
        self._left_out: Counter[tuple[str, Message]] = Counter()

    def _predict_anew(self, scenario: Scenario) -> dict[str, FloatArray | Message]:
        predictions: dict[str, FloatArray | Message] = {}
        for model in (model for model in self._models if model.needs_scenario):
            try:
                b = model.predict(self._period_s, self._damping, scenario)
                predictions[model.name] = msg("they are outside its range") if np.isnan(b).all() else b
            except InputError as error:
                predictions[model.name] = reason(error)
        return predictions

    def add(self, groups: list[str], scenario: Scenario, observed: FloatArray) -> None:
        for name, predicted in self._predict(scenario).items():
            if isinstance(predicted, str):
                self._left_out[name, predicted] += 1
                continue
            terms = np.where(np.isnan(predicted), 0.0, [predicted, observed, np.ones_like(observed)])
            for group in groups:
                self._sums[group, name] += terms

    def write(self, writer: ResultWriter, groups: Mapping[str, GroupFactors]) -> list[Curve]:
        """Write the tables, and return the curves of the group `all`."""
        axes = {"damping": self._damping, "period_s": self._period_s}
        table = GridTable(
            writer, "models", ["group", "model"], axes, ["b_model", "b_rotated_mean", "error_pct"]
        )
        fits: list[dict[str, object]] = []
        errors: list[dict[str, object]] = []
        curves = {}
        for group, factors in groups.items():
            curves[group] = [*self._refit(writer, group, factors, fits), *self._published(group, factors)]
            for curve in curves[group]:
                error = error_pct(curve.predicted, curve.observed)
                table.add([group, curve.name], [curve.predicted, curve.observed, error])
                errors += self._scores(group, curve, error)
        table.flush()
        writer.append("model_errors", table_of(errors, _ERROR_COLUMNS))
        writer.append("fit", table_of(fits, _FIT_COLUMNS))
        writer.summary["fit"] = next(({k: v for k, v in f.items() if k != "group"} for f in fits[:1]), None)
        for (name, why), count in self._left_out.items():
            writer.warn(
                msg(
                    "the comparison with {name} leaves out {count} of {total} records: {reason}",
                    name=name,
                    count=count,
                    total=groups[ALL].count,
                    reason=why,
                )
            )
        return curves[ALL]

    def _refit(
        self, writer: ResultWriter, group: str, factors: GroupFactors, fits: list[dict[str, object]]
    ) -> list[Curve]:
        try:
            fit = fit_lin_chang(self._period_s, self._damping, factors.rotated_mean)
            predicted = lin_chang(self._period_s, self._damping[:, None], fit.coefficients)
        except InputError as error:
            if group == ALL or fits:
                writer.warn(msg("no refit for the group `{group}`: {error}", group=group, error=error))
            return []
        scores = {"rmse": fit.rmse, "r2": fit.r2, "max_error_pct": fit.max_error_pct}
        finite = {name: value if np.isfinite(value) else None for name, value in scores.items()}
        fits.append({"group": group, **asdict(fit.coefficients), **finite})
        note = msg("Lin and Chang's form, fitted to this group.")
        return [Curve("refit", msg("Refit"), note, factors.count, predicted, factors.rotated_mean)]

    def _published(self, group: str, factors: GroupFactors) -> list[Curve]:
        curves = []
        for model in self._models:
            if model.needs_scenario:
                predicted, observed, records = self._sums[group, model.name]
                divisor = np.where(records > 0, records, np.nan)
                values = int(records.max()), predicted / divisor, observed / divisor
            else:
                values = factors.count, model.predict(self._period_s, self._damping), factors.rotated_mean
            if not np.isnan(values[1]).all():
                curves.append(Curve(model.name, model.label, model.note, *values))
        return curves

    def _scores(self, group: str, curve: Curve, error: FloatArray) -> list[dict[str, object]]:
        rows: list[dict[str, object]] = []
        for damping, by_period in zip(self._damping, error, strict=True):
            if (known := by_period[~np.isnan(by_period)]).size:
                scores = known.mean(), np.sqrt(np.mean(known**2)), np.abs(known).max()
                cells = group, curve.name, damping, curve.records, *scores, curve.note
                rows.append(dict(zip(_ERROR_COLUMNS, cells, strict=True)))
        return rows
