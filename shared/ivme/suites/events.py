"""Which records come from the same earthquake. Those that may do so count as one."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, combinations_with_replacement, product

from ivme.records.model import Metadata
from ivme.suites.event_facts import FACTS, LISTED_EVENT, Link, Sketch, link, text_in
from ivme.suites.event_names import Name, alike, index_keys, share_a_word
from ivme.suites.groups import Groups
from ivme.text.table import name_key

_Facts = tuple[tuple[str, str | float | int], ...]
_Pairs = Iterator[tuple[int, int]]

_MOST_NAMES = 3


def event_labels(records: Sequence[Metadata]) -> list[str | None]:
    """Return a label for each record, equal for those that are or may be of one earthquake.

    It is None where the earthquake is unknown, or may be any of several that are told apart.
    """
    return [label for label, _ in _identified(records)]


def event_doubts(records: Sequence[Metadata]) -> list[str]:
    """Return each record's own name for its earthquake, if that is only presumed to be its label's."""
    return [doubt for _, doubt in _identified(records)]


def with_listed_event(facts: Metadata, event: str) -> Metadata:
    """Return a record's facts with what a suite's table calls its earthquake."""
    if not event or name_key(event) == name_key(text_in(facts, "event")):
        return facts
    named = text_in(facts, "event") or text_in(facts, "event_id")
    return {**facts, LISTED_EVENT if named else "event": event}


def _identified(records: Sequence[Metadata]) -> list[tuple[str | None, str]]:
    facts = [tuple((name, record[name]) for name in FACTS if name in record) for record in records]
    found = _of_distinct(tuple(dict.fromkeys(facts)))
    return [found.get(each, (None, "")) for each in facts]


@lru_cache(maxsize=1)
def _of_distinct(distinct: tuple[_Facts, ...]) -> dict[_Facts, tuple[str, str]]:
    # One record speaks for all that say the same, and for all with its id and its names.
    speakers: dict[Hashable, tuple[Metadata, Sketch]] = {}
    spoken_for: dict[_Facts, Hashable] = {}
    for each in sorted(distinct, key=len, reverse=True):
        told = dict(each)
        names_of = tuple(text_in(told, column) for column in ("event_id", "event", LISTED_EVENT, "year"))
        if names_of[0] and names_of in speakers:
            spoken_for[each] = names_of
        elif any(names_of[:2]):
            sketch = Sketch.of(told)
            spoken_for[each] = names_of if names_of[0] else sketch
            speakers.setdefault(spoken_for[each], (told, sketch))
    keys = list(dict.fromkeys(spoken_for[each] for each in distinct if each in spoken_for))
    found = _labelled([speakers[key][0] for key in keys], [speakers[key][1] for key in keys])
    by_key = {keys[at]: each for at, each in found.items()}
    return {each: by_key[key] for each, key in spoken_for.items() if key in by_key}


def _labelled(facts: list[Metadata], sketches: list[Sketch]) -> dict[int, tuple[str, str]]:
    """Return by place a label and a doubt."""
    names = [text_in(each, "event") or text_in(each, "event_id") for each in facts]
    links: list[dict[int, Link]] = [{} for _ in facts]
    for one, other in {(min(pair), max(pair)) for pair in _candidates(sketches) if pair[0] != pair[1]}:
        if (found := link(sketches[one], sketches[other])) in (Link.SAME, Link.DOUBT):
            links[one][other] = links[other][one] = found

    kept = _unambiguous(sketches, links)
    sure, events = Groups(len(facts)), Groups(len(facts))
    for one in kept:
        for other in kept.intersection(links[one]):
            events.join(one, other)
            if links[one][other] is Link.SAME:
                sure.join(one, other)

    identified = {}
    taken: set[str] = set()
    for group in _by(sorted(kept), events.first).values():
        group.sort(key=lambda at: (-len(sketches[at].name.words), not sketches[at].name.key))
        # A label names each place, so that no record is shown under another earthquake's name alone.
        shown = group[:1]
        for at in group:
            place = sketches[at].name.place
            if place and not any(alike(place, sketches[each].name.place) for each in shown):
                shown += [at] * (sure.first(at) not in map(sure.first, shown))
        label = _unique(" / ".join(names[at] for at in shown[:_MOST_NAMES]), facts[group[0]], taken)
        for at in group:
            presumed = len(shown) > 1 or sure.first(at) != sure.first(group[0])
            identified[at] = label, names[sure.first(at)] * presumed
    return identified


def _unambiguous(sketches: list[Sketch], links: list[dict[int, Link]]) -> set[int]:
    """Leave out, the vaguest first, each that may be either of two earthquakes that are told apart."""
    kept = set(range(len(sketches)))
    for at in sorted(kept, key=lambda at: sketches[at].known):
        if sketches[at].event_id and Link.DOUBT not in links[at].values():
            continue
        # Of those that share an id, one speaks for all.
        near = {sketches[each].event_id or each: sketches[each] for each in sorted(kept & links[at].keys())}
        if any(link(*pair) is Link.APART for pair in combinations(near.values(), 2)):
            kept.remove(at)
    return kept


def _unique(name: str, facts: Metadata, taken: set[str]) -> str:
    telling = (text_in(facts, column) for column in ("event_id", "year", "date", "time", "mw"))
    labels = [name, *(f"{name} ({fact})" for fact in telling if fact)]
    label = next((each for each in labels if each not in taken), f"{name} ({len(taken)})")
    taken.add(label)
    return label


def _by(places: Iterable[int], key: Callable[[int], Hashable]) -> dict[Hashable, list[int]]:
    groups = defaultdict(list)
    for at in places:
        groups[key(at)].append(at)
    return groups


def _candidates(sketches: list[Sketch]) -> _Pairs:
    """Yield every pair that may be linked, and few others: a flatfile has thousands of earthquakes."""
    everyone = range(len(sketches))
    for key, group in _by(everyone, lambda at: name_key(sketches[at].event_id)).items():
        yield from combinations(group if key else (), 2)
    index: dict[Hashable, list[int]] = defaultdict(list)
    for at, sketch in enumerate(sketches):
        days = {day + after for day in sketch.swapped for after in (0, 1)}
        for key in {*days, sketch.name.key, sketch.listed.key} - {""}:
            index[key].append(at)
    for group in index.values():
        yield from _but_numbered_apart(group, [sketches[at].name for at in group])
    for year, group in _by(everyone, lambda at: sketches[at].year).items():
        undated = [at for at in group if year and sketches[at].name.place and not sketches[at].days]
        yield from product(undated, [at for at in group if sketches[at].days and not sketches[at].name.place])
    yield from _of_like_names(sketches)


def _of_like_names(sketches: list[Sketch]) -> _Pairs:
    places: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for at, sketch in enumerate(sketches):
        places[sketch.name.place].append(at)
    index = defaultdict(list)
    for place in places:
        for key in index_keys(place):
            index[key].append(place)
    for one, other in {pair for each in index.values() for pair in combinations_with_replacement(each, 2)}:
        group = places[one] + places[other] * (one != other)
        years = _by(group, lambda at: sketches[at].year)
        for year, some in years.items():
            some = some + years.get(None, []) * (year is not None)
            if len(some) > 1 and (alike(one, other) or share_a_word(one, other)):
                yield from _but_numbered_apart(some, [sketches[at].name for at in some])


def _but_numbered_apart(group: list[int], names: list[Name]) -> _Pairs:
    """Yield the pairs of a group, but for those of one sort of shock that have different numbers."""
    shocks: dict[str | None, dict[tuple[str, ...], list[int]]] = defaultdict(lambda: defaultdict(list))
    for at, name in zip(group, names, strict=True):
        shocks[name.sort if name.number else None][name.number].append(at)
    for numbers in shocks.values():
        for same in numbers.values():
            yield from combinations(same, 2)
    sorts = [[at for same in numbers.values() for at in same] for numbers in shocks.values()]
    for some, others in combinations(sorts, 2):
        yield from product(some, others)
