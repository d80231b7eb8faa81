"""A condition on a column of dates, however either side spells them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import product

from ivme.errors import InputError
from ivme.text.dates import Order, Span, has_clock, orders_of, span_of
from ivme_messages import Message, joined, msg


@dataclass(frozen=True)
class DateTest:
    first: str | None
    last: str | None
    any_of: Sequence[str]
    none_of: Sequence[str]

    def applied(self, texts: list[str]) -> tuple[list[bool], list[Message]]:
        """Return which texts pass, and warnings. Raise `ValueError` if that hangs on a guess."""
        asked = [text for text in (self.first, self.last, *self.any_of, *self.none_of) if text is not None]
        if odd := [text for text in asked if not span_of(text) and not (text in texts and self._is_list())]:
            raise InputError(
                msg("`{text:.80}` is not a date; write one like 2023-02-06 or 06.02.2023", text=odd[0])
            )
        theirs, ours = orders_of(texts), orders_of(asked)
        if len(ours) > 1 and any(
            map(_either_way, texts)
        ):  # the job is taken to spell dates as its table does
            pairs = [(order, order) for order in theirs]
        else:
            pairs = list(product(theirs, ours))
        outcomes = [self._passing(texts, *pair) for pair in pairs]
        if any(outcome != outcomes[0] for outcome in outcomes):
            doubtful = next(filter(_either_way, [*(texts if len(theirs) > 1 else []), *asked]))
            day, month = (_span(doubtful, order)[0] for order in ("day", "month"))
            values = {"text": doubtful, "first": str(day), "second": str(month)}
            if doubtful in asked and doubtful not in texts:
                fault = msg("`{text}` could be {first} or {second}", **values)
            else:
                fault = msg("the records' `{text}` could be {first} or {second}", **values)
            raise InputError(joined("; ", [fault, msg("write the one that is meant")]))
        if self.first and self.last and _span(self.first, pairs[0][1])[0] > _span(self.last, pairs[0][1])[1]:
            raise InputError(
                msg(
                    "the range runs backwards, from {first} to {last}; for a list, use any_of",
                    first=self.first,
                    last=self.last,
                )
            )
        return outcomes[0], self._warnings(texts, asked, *pairs[0])

    def _is_list(self) -> bool:
        return self.first is None and self.last is None

    def _passing(self, texts: list[str], theirs: Order, ours: Order) -> list[bool]:
        first = _span(self.first, ours)[0] if self.first else date.min
        last = _span(self.last, ours)[1] if self.last else date.max
        return [
            (self._is_list() or _within(span_of(text, theirs), (first, last)))
            and (not self.any_of or any(_is_in(text, theirs, each, ours) for each in self.any_of))
            and not any(_is_in(text, theirs, each, ours) for each in self.none_of)
            for text in texts
        ]

    def _warnings(self, texts: list[str], asked: list[str], theirs: Order, ours: Order) -> list[Message]:
        listed = [*self.any_of, *self.none_of]
        absent = [f"`{each}`" for each in listed if not any(_is_in(t, theirs, each, ours) for t in texts)]
        warnings = [msg("no record has {names}", names=", ".join(absent[:10]))] if absent else []
        if unread := [text for text in texts if not span_of(text) and text not in listed]:
            warnings.append(
                msg(
                    "{count} values, such as `{example:.80}`, are not dates, and match none",
                    count=len(unread),
                    example=unread[0],
                )
            )
        if timed := next(filter(has_clock, asked), None):
            warnings.append(msg("only the day of `{text}` is compared, and not its time", text=timed))
        if len(orders_of(texts)) == 1 and (doubtful := next(filter(_either_way, texts), None)):
            day = _span(doubtful, theirs)[0]
            warnings.append(
                msg(
                    "`{text}` is read as {day}, in the order that the column's other dates show",
                    text=doubtful,
                    day=day,
                )
            )
        return warnings


def _span(text: str, order: Order) -> Span:
    span = span_of(text, order)
    assert span
    return span


def _either_way(text: str) -> bool:
    return span_of(text, "day") != span_of(text, "month")


def _within(inner: Span | None, outer: Span | None) -> bool:
    return inner is not None and outer is not None and outer[0] <= inner[0] and inner[1] <= outer[1]


def _is_in(text: str, theirs: Order, asked: str, ours: Order) -> bool:
    return text == asked or _within(span_of(text, theirs), span_of(asked, ours))
