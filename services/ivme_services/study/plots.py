"""Plots across a sweep: each step's figures against the parameters, and its spectra case by case."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
from matplotlib.axes import Axes

from ivme.display import figures
from ivme_jobs.objects import Json, get_table
from ivme_jobs.results import Result
from ivme_jobs.store import ObjectStore
from ivme_messages import joined, msg, verbatim
from ivme_services.study.gathering import Run
from ivme_services.study.headlines import headline_of
from ivme_services.study.jobs import Job

_MOST_LINES = len(figures.COLOURS)
_MOST_CURVE_ROWS = 20_000
_MOST_NAMED_TICKS = 12


def sweep_plots(
    run: Run, by_step: Mapping[str, Mapping[Job, Json]], store: ObjectStore
) -> Iterator[tuple[str, bytes]]:
    for step, values in by_step.items():
        results = run.results(step)
        if len(results) < 2:
            continue
        rows = {job: run.study.cases.rows[job.cases[0] - 1] for job in results}
        names = _deciding(run, rows)
        headline = headline_of(next(iter(results.values())))
        keys = [*headline.figures, *(f"mean_{name}" for name in headline.means)]
        shown = [key for key in keys if any(_is_number(each.get(key)) for each in values.values())]
        if shown := shown or ([] if headline.curve else _varying(values)):
            yield step, _against_parameters(step, shown[:3], names, rows, values)
        if headline.curve and (image := _curves(step, names, rows, results, store)):
            yield f"{step}-curves", image


def _is_number(value: object) -> bool:
    return type(value) in (int, float)


def _text(value: object) -> str:
    if _is_number(value):
        return f"{value:g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _deciding(run: Run, rows: Mapping[Job, Json]) -> list[str]:
    """Return the parameters that tell the step's jobs apart: numbers first, then by their count of values."""
    cases, counts = run.study.cases, {}
    for name in cases.names:
        fixed = all(len({_text(cases.rows[number - 1][name]) for number in job.cases}) == 1 for job in rows)
        if fixed and (count := len({_text(row[name]) for row in rows.values()})) > 1:
            counts[name] = (not all(_is_number(row[name]) for row in rows.values()), -count)
    return sorted(counts, key=counts.__getitem__)


def _varying(values: Mapping[Job, Json]) -> list[str]:
    seen = defaultdict(set)
    for each in values.values():
        for key, value in each.items():
            if type(value) is float and not key.startswith("target."):
                seen[key].add(value)
    return [key for key, numbers in seen.items() if len(numbers) > 1]


def _against_parameters(
    step: str, keys: list[str], names: list[str], rows: Mapping[Job, Json], values: Mapping[Job, Json]
) -> bytes:
    """The first parameter is the x axis. Jobs that differ in no other are joined, if such lines are few."""
    across = {job: row[names[0]] if names else job.cases[0] for job, row in rows.items()}
    lines: dict[str, list[Job]] = defaultdict(list)
    for count in range(len(names), 0, -1):
        lines.clear()
        for job, row in rows.items():
            lines[", ".join(f"{name} {_text(row[name])}" for name in names[1:count])].append(job)
        if len(lines) <= _MOST_LINES:
            break
    whole = len(names) < 2 or count == len(names)
    figure, axes = figures.panels(msg("Step {step} across the sweep", step=step), len(keys))
    for panel, key in zip(axes, keys, strict=True):
        place = _x_axis(panel, across)
        for label, jobs in (lines or {"": list(rows)}).items():
            points = sorted(
                (place[job], values[job][key]) for job in jobs if _is_number(values[job].get(key))
            )
            style = "o-" if whole and all(map(_is_number, across.values())) else "o"
            panel.plot(*np.reshape(points, (-1, 2)).T, style, markersize=4, label=figures.plain(label))
        panel.set(xlabel=figures.plain(names[0]) if names else msg("case"), ylabel=figures.plain(key))
    return figures.png(figure)


def _x_axis(panel: Axes, across: Mapping[Job, object]) -> dict[Job, float]:
    if all(map(_is_number, across.values())):
        return {job: float(str(value)) for job, value in across.items()}
    places = {text: place for place, text in enumerate(dict.fromkeys(map(_text, across.values())))}
    ticks = figures.spread(len(places), _MOST_NAMED_TICKS)
    labels = [figures.plain(text if len(text) <= 12 else f"{text[:11]}…") for text in places]
    panel.set_xticks(ticks, [labels[tick] for tick in ticks], fontsize=8, rotation=20 * (len(ticks) > 4))
    panel.set_xlim(-0.5, len(places) - 0.5)
    return {job: places[_text(value)] for job, value in across.items()}


def _curves(
    step: str, names: list[str], rows: Mapping[Job, Json], results: Mapping[Job, Result], store: ObjectStore
) -> bytes | None:
    """A curve for each job, in a panel for each damping or return period."""
    jobs = list(results)
    chosen = [jobs[place] for place in figures.spread(len(jobs), _MOST_LINES)]
    headline = headline_of(results[jobs[0]])
    by_panel: dict[object, dict[Job, list[Json]]] = defaultdict(lambda: defaultdict(list))
    for job in chosen:
        summary = results[job].summary
        if headline_of(results[job]) != headline or summary["tables"][headline.table] > _MOST_CURVE_ROWS:
            return None
        points = get_table(store, results[job].table_key(headline.table)).to_pylist()
        among = [point.get(headline.one_of) for point in points]
        shown = "all" if "all" in among else next(iter(among), None)
        for point, name in zip(points, among, strict=True):
            if name == shown:
                by_panel[point.get(headline.panels)][job].append(point)
    if not by_panel:
        return None
    title = [
        msg("Step {step}", step=step),
        msg("{count} of its {total} jobs", count=len(chosen), total=len(jobs)) if chosen != jobs else None,
        verbatim(f"{headline.one_of} {figures.plain(str(shown))}") if headline.one_of else None,
    ]
    figure, axes = figures.panels(joined(", ", title), min(len(by_panel), figures.MOST_PANELS))
    for panel, (value, curves) in zip(axes, by_panel.items(), strict=False):
        for job, points in curves.items():
            points.sort(key=lambda point: point["period_s"])
            period_s, ordinates = np.array([[p["period_s"], p[headline.curve]] for p in points], float).T
            label = figures.plain(", ".join(f"{name} {_text(rows[job][name])}" for name in names))
            style = {"color": figures.COLOURS[chosen.index(job)], **figures.line_style(len(points))}
            panel.plot(period_s, ordinates, label=label, **style)
        figures.period_axis(panel, np.array([p["period_s"] for points in curves.values() for p in points]))
        panel.set(ylabel=headline.curve, title=f"{headline.panels} {_text(value)}" * bool(headline.panels))
    return figures.png(figure)
