"""The sections of a report on a suite of scaled records: the records, and their mean against the target."""

from bisect import bisect_left
from collections import Counter

from ivme_services.output.report.charts import COLOURS, Axis, Curve
from ivme_services.output.report.document import Facts, Prose, Span, Text, joined, literal, stacked
from ivme_services.output.report.draft import Draft
from ivme_services.output.report.source import Row
from ivme_services.output.report.target import design_spectrum

_MOST_RECORDS, _MOST_PERIODS, _MOST_DRAWN = 200, 50_000, 60
_TABULATED = 12
_DISTANCES = ("rjb_km", "rrup_km", "repi_km", "rhypo_km")
_BY_SIZE = ("total_factor", "scale_factor", "pga_")
_OWN_FIGURES = (
    *("candidates", "scale_limits", "margin", "lift", "factor_spread", "max_misfit", "optimality_gap_pct"),
    *("median_error_pct", "sigma_error_pct"),
)


class Suite:
    def __init__(self, draft: Draft) -> None:
        self._draft, source = draft, draft.source
        rows = source.read("suite", _MOST_RECORDS).rows
        self.records = {row["record"] for row in rows}
        known = source.read("records", _MOST_RECORDS, where={"record": self.records}).rows
        # The table `records` describes them as they came, before this job's factors.
        facts = {r["record"]: {k: v for k, v in r.items() if not k.startswith(_BY_SIZE)} for r in known}
        self._rows = [
            facts.get(row["record"], {}) | row | {"number": number} for number, row in enumerate(rows, 1)
        ]
        self._mean = source.read("mean", _MOST_PERIODS).rows
        self._period_s, self._target_g = self._of_mean("period_s"), self._of_mean("target_g")
        self._ratio = [row["mean_g"] / row["target_g"] for row in self._mean]
        self._lowest = self._ratio.index(min(self._ratio))
        self._floor = self._mean[0]["floor_g"] / self._mean[0]["target_g"]
        self._has_floor = not source.at("spec.rules") or source.at("spec.rules.ratio") is not None

    def _of_mean(self, column: str) -> list[float]:
        return [row[column] for row in self._mean]

    def overview(self) -> None:
        draft, words, summary = self._draft, self._draft.words, self._draft.summary
        events = Counter(row["event"] for row in self._rows)
        factors = [row["scale_factor"] for row in self._rows]
        totals = [
            row[name] for row in self._rows for name in row if name.startswith("total_factor") and row[name]
        ]
        least = words("value_at_period", value=self._least_ratio(), period=self._period_s[self._lowest])
        shown = {
            "rules": draft.cell("rules", summary["rules"]),
            "isolated_period_s"
            if draft.source.at("spec.rules.isolated")
            else "building_period_s": draft.source.at("spec.rules.period_s"),
            "period_range_s": self._span(summary["period_range_s"]),
            "compared_spectrum": draft.cell("measure", summary["measure"]),
            "suite_size": summary["suite_size"],
            "earthquakes": None if None in events else len(events),
            "scale_factors": self._span(factors),
            "total_factors": self._span(totals) if totals else None,
            "least_ratio": least,
            "required_ratio": self._floor if self._has_floor else None,
            "mean_excess_pct": literal(words.number(summary["mean_excess_pct"], decimals=2)),
        }
        draft.section("summary")
        self._facts(shown)

    def design_spectrum(self) -> None:
        design_spectrum(self._draft, self._period_s, self._target_g)

    def criteria(self) -> None:
        """Say how the candidates were filtered, and what the search reached."""
        draft, summary = self._draft, self._draft.summary
        shown = {key: summary.get(key) for key in _OWN_FIGURES}
        if summary.get("scale_limits"):
            shown["scale_limits"] = self._span(summary["scale_limits"])
        where, causes = dict(draft.source.at("spec.records.where") or {}), summary.get("disaggregation")
        if causes:
            where |= {key: {"min": v[0], "max": v[1]} for key, v in causes.items() if isinstance(v, list)}
        filters = [
            joined(": ", [draft.words.name(name), self._condition(name, condition)])
            for name, condition in list(where.items())[:20]
        ]
        if draft.outline.chooses and summary.get("scenario"):
            filters.append(draft.words("scenario_filter"))
        unfiltered = draft.words("no_filter") if draft.outline.chooses else None
        shown["filters"] = joined("; ", filters) or unfiltered
        shown |= {name: draft.source.at(f"spec.{name}") or None for name in ("include", "exclude")}
        self._facts(shown)

    def _condition(self, name: str, condition: Row) -> Text:
        words, parts = self._draft.words, []
        for key in ("min", "max", "any_of", "none_of", "contains"):
            if (value := condition.get(key)) is not None:
                values = value if isinstance(value, list) else [value]
                parts.append(words(f"where_{key}", value=[self._draft.cell(name, each) for each in values]))
        return joined(", ", [*parts, words("where_keep_missing") if condition.get("keep_missing") else ()])

    def members(self) -> None:
        draft, words = self._draft, self._draft.words
        draft.section("suite")
        single = draft.summary["measure"] == "component"
        rows = [
            row
            | {
                "event": _dated(row),
                "station": _station(row),
                "component": row["measure"] if single else None,
            }
            | {"components": stacked([self._component(row, role) for role in _roles(row)])}
            for row in self._rows
        ]
        distances = [name for name in _DISTANCES if any(row.get(name) is not None for row in rows)][:2]
        magnitudes = ["mw"] + ["ml", "ms"] * any(row.get("mw") is None for row in rows)
        facts = [
            "event",
            "station",
            *magnitudes,
            "mechanism",
            *distances,
            "vs30_mps",
            "not_recorded",
            "matched",
        ]
        lacking = [
            words.name(names[0])
            for names in (["mw", "ml", "ms"], _DISTANCES, ["vs30_mps"])
            if any(all(row.get(name) is None for name in names) for row in rows)
        ]
        note = words("facts_lacking", names=lacking) if lacking else ()
        factors = ["scale_factor", "total_factor"]
        if any("total_factor" in row for row in rows):
            note = joined(" ", [words("total_factor_note"), note])
        draft.table(words("table_suite"), ["number", "record", "component", *facts, *factors], rows, note)
        self._scenario()
        rows = [row | _peaks(row) for row in rows]
        peaks = sorted({name for row in rows for name in _peaks(row)}, key=lambda name: (len(name), name))
        parts = ["components", "along_x", "dt_s", "total_factor_h1", "total_factor_h2", *peaks]
        parts += ["significant_duration_s"]
        parts += ["bracketed_duration_s"] * (draft.source.at("spec.rules.code") == "dbybhy2007")
        note = words("components_note" if any(map(_roles, self._rows)) else "no_waveforms_note")
        draft.table(words("table_components"), ["number", "record", *parts, "usable_s"], rows, note)
        if any(row.get("processing") for row in rows):
            shown = [row | {"processing": self._steps(row.get("processing") or "")} for row in rows]
            draft.table(words("table_processing"), ["number", "record", "processing"], shown)

    def _scenario(self) -> None:
        draft = self._draft
        rows = [
            row
            for row in draft.source.read("scenario", 10).rows
            if row["suite_least"] or row["scenario_most"]
        ]
        if rows:
            shown = [row | {"quantity": draft.words.name(row["quantity"])} for row in rows]
            if any(row["scenario_most"] for row in rows):
                draft.table(draft.table_title("scenario"), list(rows[0]), shown, draft.words("scenario_note"))
            else:
                draft.table(draft.words("table_ranges"), list(rows[0]), shown)

    def _steps(self, processing: str) -> Text:
        parts = (part.partition(": ") for part in processing.split(" | ") if part)
        return stacked([(*literal(f"{role}: "), *self._draft.message(steps)) for role, _, steps in parts])

    def _component(self, row: Row, role: str) -> Text:
        azimuth = row.get(f"azimuth_{role}_deg")
        name = (Span(f"{role}:\u00a0"), *literal(row[f"file_{role}"].rpartition("/")[2]))
        return name if azimuth is None else (*name, Span(f" ({self._draft.words.number(azimuth)}°)"))

    def mean_against_target(self) -> None:
        draft, words = self._draft, self._draft.words
        draft.section("mean")
        measure = draft.cell("measure", draft.summary["measure"])
        period_s, period = self._period_s, Axis(words.name("period_s"), from_zero=False)
        spectra: dict[tuple[str, str], list[Row]] = {}
        for row in draft.source.read("scaled_spectra", _MOST_PERIODS).rows:
            spectra.setdefault((row["record"], row["measure"]), []).append(row)
        drawn = list(spectra.values())[:_MOST_DRAWN]
        each = words.text("curve_each" if len(drawn) == len(self._rows) else "curve_some", count=len(drawn))
        curves = [
            Curve([r["period_s"] for r in rows], [r["psa_g"] for r in rows], each * (not n), "#9fb4c6", 0.5)
            for n, rows in enumerate(drawn)
        ]
        curves.append(Curve(period_s, self._target_g, words.text("curve_target"), COLOURS[0]))
        curves.append(Curve(period_s, self._of_mean("mean_g"), words.text("curve_mean"), width=1.8))
        if self._floor != 1:
            label = words.text("curve_floor", ratio=self._floor)
            curves.append(Curve(period_s, self._of_mean("floor_g"), label, COLOURS[1], dashed=True))
        draft.chart(words("figure_spectra", measure=measure), period, Axis(words.name("sa_g")), curves, 210)

        at_s, ends_s = period_s[self._lowest], [period_s[0], period_s[-1]]
        least = words.text("curve_least", ratio=self._least_ratio(), period=at_s)
        limit = words.text("curve_limit" if self._has_floor else "curve_target", ratio=self._floor)
        curves = [
            Curve(period_s, self._ratio, words.text("curve_ratio")),
            Curve(ends_s, [self._floor] * 2, limit, COLOURS[1], dashed=True),
            Curve([at_s], [self._ratio[self._lowest]], least, COLOURS[1], 2.0),
        ]
        draft.chart(words("figure_ratio"), period, Axis(words.name("ratio"), from_zero=False), curves, 110)
        draft.blocks.append(Prose(words("mean_text", count=len(self._mean), measure=measure)))
        self._tabulate()
        self._matched_mean()

    def _matched_mean(self) -> None:
        words, rows = self._draft.words, self._draft.source.read("matched_mean", _MOST_PERIODS).rows
        if rows:
            period_s = [row["period_s"] for row in rows]
            curves = [
                Curve(period_s, [row["ratio"] for row in rows], words.text("curve_ratio")),
                Curve(
                    [period_s[0], period_s[-1]],
                    [1, 1],
                    words.text("curve_limit", ratio=1),
                    COLOURS[1],
                    dashed=True,
                ),
            ]
            axes = Axis(words.name("period_s"), log=True), Axis(words.name("ratio"), from_zero=False)
            self._draft.chart(words("figure_matched_mean"), *axes, curves, 110)

    def _tabulate(self) -> None:
        words, period_s, last = self._draft.words, self._period_s, len(self._period_s) - 1
        wanted_s = [period_s[0] * (period_s[-1] / period_s[0]) ** (n / _TABULATED) for n in range(_TABULATED)]
        apart_s = [each for each in wanted_s[1:] if abs(each / period_s[self._lowest] - 1) > 0.02]
        places = sorted({bisect_left(period_s, each, hi=last) for each in apart_s} | {0, last, self._lowest})
        rows = [self._mean[place] | {"ratio": self._ratio[place]} for place in places]
        columns = ["period_s", "target_g", *["floor_g"] * (self._floor != 1), "mean_g", "ratio"]
        rows = [
            row | {"governs": self._least_ratio() if p == self._lowest else ()}
            for p, row in zip(places, rows, strict=True)
        ]
        self._draft.table(
            words("table_mean"),
            [*columns, "governs"],
            rows,
            words("table_mean_note", count=len(period_s)),
            ["note" if place == self._lowest else "" for place in places],
        )

    def _least_ratio(self) -> Text:
        number, ratio = self._draft.words.number, self._ratio[self._lowest]
        digits = next((n for n in range(4, 10) if number(ratio, n) != number(self._floor, n)), 4)
        return literal(number(ratio, digits))

    def _span(self, values: list[float]) -> Text:
        ends = dict.fromkeys((min(values), max(values)))
        return literal(" – ".join(self._draft.words.number(end, 6) for end in ends))

    def _facts(self, shown: Row) -> None:
        words = self._draft.words
        if pairs := [(words.name(key), words.value(v)) for key, v in shown.items() if v is not None]:
            self._draft.blocks.append(Facts(pairs))


def _peaks(row: Row) -> Row:
    """Return each component's scaled PGA and, under the measure's own name, that of the spectrum compared."""
    own = {role: row[f"pga_{role}_g"] for role in ("h1", "h2", "v") if row.get(f"pga_{role}_g")}
    peaks = {row["measure"]: row.get("scaled_pga_g")} | own
    return {f"scaled_pga_{name}_g": peak for name, peak in peaks.items() if peak is not None}


def _roles(row: Row) -> list[str]:
    """A component that was scaled alone is the only one to which the factor applies."""
    roles = [row["measure"]] if row["measure"] in ("h1", "h2", "v") else ["h1", "h2", "v"]
    return [role for role in roles if row.get(f"file_{role}")]


def _dated(row: Row) -> str | None:
    when = str(row.get("year") or row.get("date") or "")[:10]
    event = row["event"]
    return f"{event} ({when})" if event and when and when[:4] not in event else event or when or None


def _station(row: Row) -> str | None:
    return next((str(row[name]) for name in ("station", "station_code") if row.get(name)), None)
