"""What every report has: the target, the table of clauses with its banner, the inputs and the provenance."""

import hashlib
import operator
import re

import yaml

from .handed import read_table
from .page import Between
from .tbdy import RETURN_PERIODS, Spectrum

_SIGNS = {"≥": operator.ge, "≤": operator.le, "<": operator.lt}
_DEFAULTS = {"factor": 1, "scale_factor": 1, "tolerance": 0.1, "mean_tolerance": 0.02, "dimensions": 3}
_DEFAULTS |= {"viscous_kn_s_m": 0, "tail_s": 0}


def target(page, handed):
    given = handed.job["target"]
    spectrum = Spectrum(given)
    page.fact("Ground-motion level", form=given["level"])
    page.fact("Site class", form=given["site_class"])
    for label, value in {
        "Damping ratio": 0.05,
        "Return period (yr)": RETURN_PERIODS[given["level"]],
        "Mapped short-period spectral acceleration, SS (g)": given["ss"],
        "Mapped 1 s spectral acceleration, S1 (g)": given["s1"],
        "Short-period site factor, FS": spectrum.fs,
        "1 s site factor, F1": spectrum.f1,
        "Short-period design spectral acceleration, SDS (g)": spectrum.sds,
        "1 s design spectral acceleration, SD1 (g)": spectrum.sd1,
        "Corner period TA (s)": spectrum.ta,
        "Corner period TB (s)": spectrum.tb,
        "Long-period transition TL (s)": spectrum.tl,
    }.items():
        page.fact(label, value)
    page.says("TB = SD1/SDS and TA = 0.2 TB")
    page.says("Sae(T) = (0.4 + 0.6 T/TA) SDS for T ≤ TA")
    return spectrum


class Clauses:
    """The compliance table. Each verdict must follow from the recomputed value, and the banner from those."""

    def __init__(self, page):
        self._page, self._failed = page, False
        self._rows = page.rows("Each clause, with its limit, value and verdict")
        self.check("2.4.1.2", "least ratio of the target to the site's standard spectrum", "≥", 0.9, 1)

    def check(self, clause, condition, sign, limit, value, *, period=None, note=None):
        """Each {} in the condition is the limit. Return whether the clause is met."""
        page, start = self._page, condition.partition("{}")[0]
        rows = [
            row
            for row in self._rows
            if row["Clause"].words.removeprefix("TBDY 2018, ") == clause
            and re.fullmatch(re.escape(condition).replace(r"\{\}", r"\S+"), row["Condition"].words)
        ]
        page.require(len(rows) == 1, f"{len(rows)} rows of clause {clause} say “{start}”")
        middle = (value.low + value.high) / 2 if isinstance(value, Between) else value
        met = not sign or _SIGNS[sign](middle, limit)
        limits = [limit] * condition.count("{}")
        right = {
            "Condition": (condition, *limits),
            "Limit": (f"{sign} {{}}", limit) if sign else "–",
            "Value": ("{} (T = {} s)", value, period) if period else value,
            "Verdict": "Met" if met else "NOT MET",
        }
        for row in rows:
            page.row("Clauses", row, right | ({"Note": note} if note else {}))
        if not met:
            self._failed = True
            page.says(f"{clause}, {condition}: {{}} (limit {sign} {{}})", *limits, value, limit)
        return met

    def close(self):
        page, verdicts = self._page, [row["Verdict"].words for row in self._rows]
        page.says("DOES NOT COMPLY" if self._failed else "COMPLIES: every numerical condition is met")
        page.says("Clauses left to the engineer's judgement: {}.", verdicts.count("Engineer to judge"))
        if warnings := _warnings(page):
            page.says("Warnings to be read with this result: {}.", warnings)


def _warnings(page):
    tags = [text.tag for text in page.texts if text.section == "Warnings"]
    return tags[: tags.index("h3") if "h3" in tags else None].count("li")


def _numbers(value, path):
    """Yield each number with its keys. A list of one is its item, as in a job file."""
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _numbers(each, (*path, key))
    elif isinstance(value, list):
        for place, each in enumerate(value):
            yield from _numbers(each, (*path, place) if len(value) > 1 else path)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield path, value


def inputs(page, handed):
    """The job as printed must hold each number of the job file, and no others but the manual's defaults."""
    printed, given = {}, dict(_numbers(handed.job, ()))
    for text in page.texts:
        if text.section == "Inputs" and text.tag == "fact":
            key, _, value = text.words.partition(" | ")
            path = tuple(int(part) if part.isdigit() else part for part in re.findall(r"\w+", key))
            printed |= _numbers(yaml.safe_load(value.replace("#", "hash")), path)
            text.see()
    for path in printed | given:
        right = given.get(path, _DEFAULTS.get(path[-1]))
        page.require(printed.get(path) == right, f"the input {path} is {right}, not {printed.get(path)}")


def provenance(page, handed):
    tables = {path.stem: len(read_table(path)) for path in handed.out.glob("*.csv")}
    listed = [text for text in page.texts if text.words.startswith("Tables, and their rows")]
    for name, rows in tables.items():
        page.says(f" {name} ({{}})", rows, among=listed)
    others = [path for path in handed.out.glob("*/**/*") if path.is_file()]
    page.says("Other files | {}", len(others), optional=not others)
    if name := handed.job["records"].get("metadata"):
        page.says(hashlib.sha256((handed.folder / name).read_bytes()).hexdigest())
