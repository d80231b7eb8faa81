"""Units and time steps that a header speaks of in words that Ivme cannot read as a statement.

They are never used for the samples. They only keep an option from saying something else.
"""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from ivme.errors import InputError
from ivme.records.formats import facts
from ivme.records.formats.options import ReadOptions
from ivme.units import FloatArray, is_acceleration, one_g_in
from ivme_messages import Message, msg

_I = re.IGNORECASE
_N = r"(?:\d+(?:[.,]\d+)?|[.,]\d+)(?:e[+-]?\d{1,2})?"
_FOLD = str.maketrans("İıŞşĞğÜüÖöÇçÁáÀàÉéÍíÓóÚúÄä_", "IiSsGgUuOoCcAaAaEeIiOoUuAa ")
_LONGEST_LINE = 400
# Units in words, or in another script, and their symbols.
_SPELLED = tuple(
    (re.compile(words, _I), symbol)
    for words, symbol in (
        (r"\b(?:[cz]ent|sant)imet(?:er|r)[a-z]{0,2}\b|\bсм\b", "cm"),  # noqa: RUF001
        (r"\bmill?imet(?:er|r)[a-z]{0,2}\b|\bмм\b", "mm"),
        (r"\bmet(?:er|r)[a-z]{0,2}(?= (?:per|pro|por|par|al) | ?/)|\bм(?=/)", "m"),
        (r"(?<=m) (?:per|pro|por|par|al) (?:se[ckg][ou]nd[eo]?)\b|(?<=m)/с(?:ек)?", "/s"),  # noqa: RUF001
        (r"(?<=/s) (?:per second|squared|quadrat|al cuadrado|(?:al )?quadrato|(?:au )?carre)\b", "2"),
        (r"(?<=\d) ?гц\b", " Hz"),
        (r"(?<=\d) ?с(?:ек)?\b", " s"),  # noqa: RUF001
        (r"\bsaniyede (\d+) (?:ornek|veri|nokta|olcum)", r"\1 sps"),
    )
)

_SECOND = r"(?:s|sn|sec|seg|sek|saniye|second)s?"
_UNIT = re.compile(
    rf"(?<![a-z/'.-])(?:(?P<length>[cmnuμ]?m|in|inch|ft) ?/ ?{_SECOND}"
    rf"(?P<squared> ?(?:/ ?{_SECOND}|(?:\^|\*\*)? ?2(?!\d)))?"
    rf"|(?P<product>[cm]?m)[ .*·]?s(?:\^|\*\*)?-2"
    r"|(?P<name>m?gals?|milli-?g|% ?g|(?-i:[muμ]?g)|(?<=[(\[])G(?=[)\]])"
    r"|(?:(?<=\bin )|(?<=\bof )|(?<=\band ))G"
    r"|(?-i:G)(?=/10)|counts|cuentas|volts|(?-i:SI|CGS)(?= units)|(?<=units: )(?-i:SI|CGS))"
    r")(?P<scale> ?[/x×*] ?10+\b)?(?![a-z0-9]|\.[a-z]|-\w| ?= ?\d)",
    _I,
)
_NAMES = {"si": "m/s2", "cgs": "cm/s2"}
_FIGURE_BEFORE = re.compile(rf"(?<![\w.])({_N}) ?[(\[]?$", _I)
_FIGURE_AFTER = re.compile(rf"[)\]]?[^:=(\[\d]{{0,12}}[:=][ /+-]*({_N})|[)\]] +-?({_N})", _I)
_MULTIPLE = re.compile(r"(?:\b(?:units?|unidad\w*|birim\w*)(?: of| ?[:=])|\bin|[(\[x×*^]|\^ ?-) ?$", _I)
_UNIT_KEY = re.compile(r"(?:unit[sae]?|unidad(?:es)?|einheit|birim\w*|单位|単位) ?[:=] ?\S", _I)
_PEAK = re.compile(r"\bpga\b|\bpeak|\bmax|\bmaks|\bpico|\ben buyuk", _I)
_NOT_THE_SAMPLES = re.compile(
    r"\bvs ?30|\bvs\b|\bpg[vd]\b|shear|full.?scale|\brange|trigger|threshold|umbral|sensitiv|spectr|spektr"
    r"|^\W*(?:station|istasyon|event|earthquake|deprem|network|site|estacion)[\w ]{0,8}[:=]",
    _I,
)

_FIGURE = re.compile(
    rf"(?<![\w.,/])(?<!\d:)(?P<value>{_N})(?:/(?P<over>\d+))?(?![\d:/]|[.,-]\d)"
    r" ?(?P<unit>[a-z]+(?:/[a-z]+| per sec)?)?",
    _I,
)
_STEP_WORD = re.compile(
    r"\bdt\b|delta|[δ∆] ?t|interval|increment|\bt?step|timestep|spacing|spaced|\bpass?o\b|\bpas\b"
    r"|schritt|\badim|\baral[i]|\bevery\b|\bcada\b|time resolution|zaman art|шаг|间隔|間隔",
    _I,
)
_RATE_WORD = re.compile(
    r"sampling|sampled|sample ?(?:rate|freq|period|time)|\bs?rate\b|\bfs\b|\bsps\b|muestreo|campionament"
    r"|echantillonn|abtast|ornekleme|amostragem|digiti[sz]ed|采样|サンプリング",
    _I,
)
_OTHER_FIGURE = re.compile(
    r"filt|\bcut|corner|pass\b|band|natural|nat\.|nyquist|dominant|usable|suzge|\bkose|kesme|\b[hl]p\b|\bf[cn0]\b"
    r"|sensor|instr|period|periyo|range|spectr|spektr|duration|\bsure|length|accura|exactitud|precision|\bpg[avd]\b"
    r"|peak|\bmax|start|offset|delay|shift|\bmode|\bt\d? ?=",
    _I,
)
_PER_SECOND = re.compile(rf"k?hz|sps|(?:samples?|muestras?|ornek|pts|points?|data)(?:/| per ){_SECOND}", _I)
_MILLISECONDS = re.compile(r"ms|msec|msn|mill?is\w*", _I)
_STEPS_S = (1e-4, 0.1)
_STEP_ROUNDING = 0.02


def check_unit(lines: Sequence[str], samples: FloatArray, options: ReadOptions) -> tuple[Message, ...]:
    """Refuse the option's unit if the lines speak of another. Warn of a unit that means nothing to Ivme."""
    if options.units is None:
        return ()
    one_g, peak = one_g_in(options.units), float(np.abs(samples).max(initial=0))
    agreeing, disagreeing = [], []
    for line in map(_plain, lines):
        for unit, stated_peak in _units_in(_in_symbols(line)):
            if not is_acceleration(unit):
                disagreeing.append(line)
            elif one_g_in(unit) == one_g:
                agreeing += [line] if stated_peak is None else []
            elif stated_peak is None or _nearer(peak / stated_peak, one_g_in(unit) / one_g):
                disagreeing.append(line)
    if disagreeing and not agreeing:
        raise InputError(
            msg(
                "the header's line {text!r} speaks of another unit than the option's, {units}; give the unit "
                "that it names, or take the line out if it is wrong",
                text=disagreeing[0][:80],
                units=options.units,
            )
        )
    keyed = filter(_UNIT_KEY.search, map(_plain, lines))
    unread = [line for line in keyed if not _UNIT.search(_in_symbols(line))]
    if unread and not agreeing:
        return (
            msg(
                "the header's line {text!r} was not understood; the unit is taken as {units}",
                text=unread[0][:80],
                units=options.units,
            ),
        )
    return ()


def check_step(lines: Sequence[str], options: ReadOptions) -> None:
    """Refuse the option's time step if the lines speak of steps or rates, and of none that agrees."""
    if options.dt_s is None:
        return
    steps = [(step_s, line) for line in map(_plain, lines) for step_s in _steps_in(_in_symbols(line))]
    if steps and not any(math.isclose(step_s, options.dt_s, rel_tol=_STEP_ROUNDING) for step_s, _ in steps):
        raise InputError(
            msg(
                "the header's line {text!r} speaks of another time step than the option's, {dt_s:g} s; give "
                "the step that it names, or take the line out if it is wrong",
                text=steps[0][1][:80],
                dt_s=options.dt_s,
            )
        )


def _plain(line: str) -> str:
    return " ".join(line[:_LONGEST_LINE].translate(_FOLD).strip(facts.PADDING).split())


def _in_symbols(line: str) -> str:
    for words, symbol in _SPELLED:
        line = words.sub(symbol, line)
    return line


def _nearer(ratio: float, conversion: float) -> bool:
    """Return whether the samples' peak over the header's is nearer to 1 as it is than once converted."""
    return 0 < ratio < 1e100 and abs(math.log(ratio)) < abs(math.log(ratio) + math.log(conversion))


def _units_in(line: str) -> Iterator[tuple[str, float | None]]:
    """Yield each unit that may be the samples', with its figure if it is that of their peak.

    The unit of any other figure (`scaled to 0.4 g`) says nothing of the samples.
    """
    for found in _UNIT.finditer(line):
        if length := found["length"] or found["product"]:
            unit = f"{length}/s2" if found["squared"] or found["product"] else f"{length}/s"
        else:
            unit = _NAMES.get(found["name"].casefold(), found["name"])
        clause = re.split(r"[;|]|, ", line[: found.start()])[-1]
        if _NOT_THE_SAMPLES.search(clause):
            continue
        before, after = _FIGURE_BEFORE.search(clause), _FIGURE_AFTER.match(line, found.end())
        figure = facts.number(before[1] if before else (after[1] or after[2]) if after else None)
        if before and _MULTIPLE.search(clause, 0, before.start()) and not _PEAK.search(clause):
            if (
                figure == 1
                or (figure and math.log10(figure).is_integer())
                or clause[:-2].endswith(("^", "^-"))
            ):
                yield (unit if figure == 1 else f"{before[1]} {unit}"), None
        elif figure is None:
            if not _PEAK.search(clause):
                yield unit + (found["scale"] or ""), None
        elif figure and _PEAK.search(clause) and is_acceleration(unit):
            yield unit, figure


def _steps_in(line: str) -> Iterator[float]:
    """Yield each time step that a figure on the line may stand for."""
    line = re.sub(r"(?<=: )/.*", lambda by_channel: by_channel[0].replace("/", " "), line)
    worded = bool(_STEP_WORD.search(line) or _RATE_WORD.search(line))
    if not worded and _OTHER_FIGURE.search(line):
        return
    for found in _FIGURE.finditer(line):
        value = (facts.number(found["value"]) or 0) / (int((found["over"] or "1")[:9]) or 1)
        keyed = re.search(r"[(\[]([a-z/ ]+)[)\]][ :=/]*$", line[: found.start()], _I)
        unit = (keyed[1] if keyed else found["unit"] or "").casefold()
        if not value or line[: found.start()].rstrip().endswith("-"):
            continue
        if _PER_SECOND.fullmatch(unit):
            # With no word for sampling, a low frequency is more likely a filter's or a structure's.
            least_hz = 0 if worded or not unit.endswith("hz") else 50
            rate_hz = value * (1000 if unit == "khz" else 1)
            steps = [1 / rate_hz] if rate_hz >= least_hz else []
        elif _MILLISECONDS.fullmatch(unit):
            steps = [value / 1000]
        elif re.fullmatch(rf"{_SECOND}|segundos?|secondi", unit):
            steps = [value] if worded or value <= 0.02 else []
        elif "/" in unit:
            steps = []
        else:
            # A bare figure counts only where it follows the word.
            near = line[max(0, found.start() - 32) : found.start()]
            steps = [value] if _STEP_WORD.search(near) or _RATE_WORD.search(near) else []
            steps += [1 / value] if _RATE_WORD.search(near) and value <= 1000 else []
        yield from (step_s for step_s in steps if _STEPS_S[0] <= step_s <= _STEPS_S[1])
