"""Many files read together, in two passes, since some files can be read only by what others say."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from ivme.errors import InputError
from ivme.records.formats import Info, ReadOptions, Span, StationXML, info_name, read_components, survey
from ivme.records.formats.traces import instrument_of
from ivme.records.metadata.search_results import SearchResults, is_search_results, read_search_results
from ivme.records.model import Component, Rejection
from ivme.text.archives import File
from ivme_messages import Message, msg, reason


@dataclass(frozen=True, eq=False)
class Reading:
    """What came of one file. Exactly one of the fields after the first is set."""

    file: str
    components: list[Component] = field(default_factory=list)
    reason: Message | None = None
    """Why the file was refused."""
    companion: StationXML | Info | SearchResults | None = None
    """What the file says of others."""
    waiting: tuple[Span, ...] | None = None
    """Marks a file that is left for the second pass, with its channels if it is miniSEED or SAC."""


def first_pass(file: File, options: ReadOptions) -> Reading:
    """Read a file that stands alone; of any other, find what the second pass needs."""
    try:
        if is_search_results(file.data):
            return Reading(file.name, companion=read_search_results(file.data, file.name))
        found = None if file.fault else survey(file.data, file.name)
    except InputError as error:
        return Reading(file.name, reason=reason(error))
    if isinstance(found, StationXML | Info):
        return Reading(file.name, companion=found)
    if found or info_name(file.name):
        return Reading(file.name, waiting=found or ())
    return second_pass(file, options)


def second_pass(file: File, options: ReadOptions) -> Reading:
    """Read a file to its components, or to the reason why it has none."""
    try:
        if file.fault:
            raise InputError(file.fault)
        return Reading(file.name, read_components(file.data, file.name, options))
    except InputError as error:
        return Reading(file.name, reason=reason(error))


class Companions:
    """What the first pass found: the files that describe others, and the files that wait."""

    def __init__(
        self,
        found: Iterable[StationXML | Info | SearchResults],
        waiting: Iterable[tuple[str, Iterable[Span]]],
    ) -> None:
        self._found = [each for each in found if not isinstance(each, SearchResults)]
        self._infos = {info.file: info for info in self._found if isinstance(info, Info)}
        self._spans: dict[str, set[Span]] = defaultdict(set)
        self._used: set[str | None] = set()
        for file, spans in waiting:
            self._used.add(info_name(file))
            for span in spans:
                self._spans[instrument_of(span.channel)].add(span)
        self._stations: dict[str, list[StationXML]] = defaultdict(list)
        for station in self._found:
            for channel in station.channels if isinstance(station, StationXML) else ():
                if (sensor := instrument_of(channel.id)) in self._spans:
                    self._stations[sensor].append(StationXML(station.file, (channel,)))
                    self._used.add(station.file)

    def options_for(self, waiting: Mapping[str, Iterable[Span]], options: ReadOptions) -> ReadOptions:
        """Return the options, with only what bears on these files added, in a fixed order."""
        sensors = sorted({instrument_of(span.channel) for spans in waiting.values() for span in spans})
        stations = [station for sensor in sensors for station in self._stations.get(sensor, ())]
        spans = [span for sensor in sensors for span in self._spans[sensor]]
        infos = sorted({name for name in map(info_name, waiting) if name and name in self._infos})
        return replace(
            options,
            stations=(*options.stations, *sorted(stations, key=lambda station: station.file)),
            spans=(*options.spans, *sorted(spans, key=lambda span: (span.channel, span.start_s, span.end_s))),
            infos=(*options.infos, *(self._infos[name] for name in infos)),
        )

    def unused(self) -> Iterator[Rejection]:
        """Yield a rejection for each file that describes none of those that wait."""
        for found in self._found:
            if found.file in self._used:
                continue
            if isinstance(found, StationXML):
                yield Rejection(found.file, msg("a StationXML file that matches no miniSEED or SAC file"))
            else:
                yield Rejection(found.file, msg("the description of a record whose files are not beside it"))
