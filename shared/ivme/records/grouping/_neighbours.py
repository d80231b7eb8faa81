"""What the names beside a component say of its direction, where its own name does not."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace

from ivme.records.formats.facts import slug
from ivme.records.grouping._candidates import Candidate, horizontals, partition
from ivme.records.naming.filenames import without
from ivme.records.naming.labels import SQUARE_DEG, Direction, angle_between_deg, direction_of, plain_letters
from ivme_messages import Message, msg, some

_WORD = re.compile(r"[0-9]+|[^\W\d_]+")
_MIXED = re.compile(r"[^\W_]+")
_SAME_LENGTH = 0.01

Member = tuple[int, str, str]
"""A component's place in the list, the part of its name that differs within a family, and the rest."""


def with_neighbours(parts: list[Candidate]) -> tuple[list[Candidate], list[tuple[Candidate, Message]]]:
    """Settle what neighbours can. Return apart, with the reason, those among which a vertical may hide."""
    parts, settled, doubtful = list(parts), set[int](), dict[int, Message]()
    families = _families(parts)
    for family in families:
        members = [member for member in family if direction_of(member[1])]
        if settled & {index for index, _, _ in members}:
            continue
        trial = {index: parts[index] for index, _, _ in members}
        if _share_a_label(list(trial.values())):
            trial = {index: _undirected(part) for index, part in trial.items()}
        if _spell_a_record(members, trial):
            for index, word, rest in members:
                parts[index] = _joined(_directed(trial[index], word), rest, parts[members[0][0]])
                settled.add(index)
    for trio in (trio for family in families for trio in _trios(family, parts)):
        places = [index for index, _, _ in trio]
        three = [parts[index] for index in places]
        level = horizontals(three)
        if {word.upper() for _, word, _ in trio} == {"U", "V", "W"}:  # ESM's W is the vertical
            unsure = [index for index in places if not parts[index].told]
        else:
            unsure = [i for i in places if parts[i].header.direction_assumed and not parts[i].told]
            if len(level) == 2 and not settled & set(places) and _apart(three):
                for index, _, rest in trio:
                    parts[index] = _joined(parts[index], rest, three[0])
                settled.update(places)
            if len(level) < 3 or all(index in settled for index in unsure):
                continue
            if len(unsure) == 2:  # among `K`, `D` and `Y`, the last is no surer than the others
                unsure = [index for index in places if not parts[index].told]
        files = some(dict.fromkeys(part.header.file for part in three), 4)
        reason = msg(
            "three components of one name and length ({files}) may include a vertical, and nothing says "
            "which; name them as file_h1, file_h2 and file_v in a metadata table, or give each its direction",
            files=files,
        )
        doubtful |= dict.fromkeys(unsure, reason)
    doubtful = {index: reason for index, reason in doubtful.items() if index not in settled}
    for same in partition((part for part in parts if _may_be_vertical(part)), lambda part: part.recording):
        if len({part.axis for part in same}) == 1:  # a partner along another axis would vouch for it
            for part in same:
                parts[parts.index(part)] = replace(part, header=replace(part.header, direction_assumed=True))
    kept = [part for index, part in enumerate(parts) if index not in doubtful]
    return kept, [(parts[index], reason) for index, reason in sorted(doubtful.items())]


def _families(parts: Sequence[Candidate]) -> list[list[Member]]:
    """Return the sets whose names differ in one place only. The columns of a file go by their labels."""
    families: dict[Hashable, list[Member]] = defaultdict(list)
    in_question = {(part.rsn, part.origin) for part in parts if _in_question(part)}
    for index, part in enumerate(parts):
        if (part.rsn, part.origin) not in in_question:
            continue
        header, name = part.header, part.name
        text = name.stem if part.alone else header.name
        version = (header.recording or "").replace(slug(name.recording), "") if part.alone else header.file
        alike = (part.rsn, part.origin, header.dt_s, name.extension, version)
        for start, end in _places(text):
            key = (alike, name.folder, text[:start].casefold(), text[end:].casefold())
            families[key].append((index, text[start:end], without(text, start, end)))
        above, _, folder = name.folder.rpartition("/")
        if part.alone and direction_of(folder):
            families[alike, above, text.casefold()].append((index, folder, text))
    found = (family for family in families.values() if len(family) > 1)
    return sorted(found, key=lambda family: -len(family[0][1]))


def _in_question(part: Candidate) -> bool:
    """Return whether neighbours could change its direction, or the record that it belongs to."""
    header = part.header
    return (
        header.direction_assumed
        or (part.told and not part.role)
        or header.name in ("W", "w")
        or bool(_other_verticals(part))
    )


def _by_name(part: Candidate) -> bool:
    return part.alone and not part.told and part.header.name == part.name.component


def _other_verticals(part: Candidate) -> list[str]:
    """Return the words for a vertical that its name or its folder has, beside the word that directs it."""
    if part.header.vertical or not _by_name(part):
        return []
    words = (*_MIXED.findall(part.name.recording), part.name.folder.rpartition("/")[2])
    return [
        word for word in words if word.upper() != "V1" and (found := direction_of(word)) and found.vertical
    ]


def _may_be_vertical(part: Candidate) -> bool:
    """Return whether only its name makes it horizontal, and says otherwise too: `Kocaeli_Z_090`."""
    return not any(part.origin) and bool(_other_verticals(part))


def _share_a_label(parts: Sequence[Candidate]) -> bool:
    """The `180` of `Van_E_180`, `Van_N_180` and `Van_Z_180` is the direction of none of them."""
    return len(parts) == 3 and all(map(_by_name, parts)) and len({part.header.name for part in parts}) == 1


def _undirected(part: Candidate) -> Candidate:
    header = replace(part.header, direction_assumed=True)
    return replace(part, header=header, name=replace(part.name, component=""))


def _places(text: str) -> Iterator[tuple[int, int]]:
    """Yield each word, and each end of one that could be a direction: `E12140` gives `140`."""
    yield from (word.span() for word in _MIXED.finditer(text) if not _WORD.fullmatch(word[0]))
    for word in _WORD.finditer(text):
        start, end = word.span()
        yield start, end
        for length in (3,) if word[0].isdigit() else (1, 2):
            if end - length > start and (word[0].isdigit() or end == len(text)):
                yield end - length, end


def _spell_a_record(members: Sequence[Member], parts: Mapping[int, Candidate]) -> bool:
    """Return whether the words are two horizontals at right angles, and perhaps a vertical."""
    directions = [direction_of(word) or Direction() for _, word, _ in members]
    level = [direction.azimuth_deg for direction in directions if not direction.vertical]
    own = [parts[index] for index, _, _ in members]
    open_to_it = [part.header.direction_assumed and not part.name.component for part in own]
    if len(level) != 2 or len(members) > 3 or not any(open_to_it) or not all(part.alone for part in own):
        return False
    for part, direction, is_open in zip(own, directions, open_to_it, strict=True):
        if not is_open and (part.header.vertical != direction.vertical or part.header.direction_assumed):
            return False
    if sum(word.isdecimal() for _, word, _ in members) == 1:  # `E` and `3`
        return False
    first, second = level
    if first is None or second is None:
        return first is second and len({word.casefold() for _, word, _ in members}) == len(members)
    return angle_between_deg(first, second) >= SQUARE_DEG


def _trios(family: Sequence[Member], parts: Sequence[Candidate]) -> Iterator[list[Member]]:
    """Yield each three of one length that share a stem. Serial numbers must follow one another."""
    runs: list[list[Member]] = []
    for member in sorted(family, key=lambda member: parts[member[0]].header.npts):
        if runs and parts[member[0]].header.npts <= (1 + _SAME_LENGTH) * parts[runs[-1][0][0]].header.npts:
            runs[-1].append(member)
        else:
            runs.append([member])
    for run in (run for run in runs if len(run) == 3):
        words = [plain_letters(word) for _, word, _ in run]
        part = parts[run[0][0]]
        numbers = sorted(int(word[-9:]) for word in words if word.isdecimal())
        scattered = len(numbers) == 3 and numbers[2] - numbers[0] > 2 and len(family) > 3
        leading = part.alone and part.name.stem.startswith(run[0][1]) and max(map(len, words)) > 2
        # With no stem of their own, they share their folder's or their file's.
        stem = run[0][2] or any(map(direction_of, words)) or (not part.alone and max(map(len, words)) <= 2)
        if stem and not scattered and not (leading and not any(map(direction_of, words))):
            yield sorted(run)


def _apart(three: Sequence[Candidate]) -> bool:
    """Return whether their names keep apart components that nothing else does."""
    return len({part.recording for part in three}) > 1 and any(
        part.header.direction_assumed or part.told for part in three
    )


def _directed(part: Candidate, word: str) -> Candidate:
    direction = direction_of(word)
    return part.along(direction, word) if direction and part.header.direction_assumed else part


def _joined(part: Candidate, stem: str, first: Candidate) -> Candidate:
    """Put a component in the recording that its family's shared name stands for."""
    recording = part.header.recording
    if not part.alone:
        recording = slug(part.name.stem)
    elif recording:
        recording = recording.replace(slug(part.name.recording), slug(stem))
    name = replace(part.name, recording=stem if part.alone else part.name.recording, folder=first.name.folder)
    return replace(part, name=name, header=replace(part.header, recording=recording))
