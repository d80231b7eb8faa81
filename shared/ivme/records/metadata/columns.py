"""The metadata columns that Ivme knows, and how a user's name for one is found."""

from collections.abc import Iterable, Mapping

from ivme.text.headings import Match, Quantity, Vocabulary
from ivme.text.quantities import OF_RECORDS
from ivme.text.table import name_key

VOCABULARY = Vocabulary(*OF_RECORDS)
COLUMNS: Mapping[str, Quantity] = VOCABULARY.quantities


def header_key(name: str) -> str:
    """Return `name_key`, but with a per cent sign kept: `PGA (%g)` is not `PGA (g)`."""
    return name_key(name.replace("%", " pct "))


def known_column(name: str) -> Match | None:
    """Return the column that a header cell means. `Rrup (m)` stays the user's own, as does a bare `PGA`."""
    match = VOCABULARY.match(name)
    return match if match and match.usable else None


def find_column(name: str, columns: Iterable[str]) -> str | None:
    """Return the one of `columns` that a user means by `name`: as typed, in another case, or in other words.

    A name in another unit finds nothing, since the user's numbers would be in that unit too.
    """
    columns = list(columns)
    if name in columns:
        return name
    alike = [column for column in columns if header_key(column) == header_key(name)]
    if len(alike) == 1:
        return alike[0]
    known = known_column(name)
    return known.quantity.name if known and known.divisor == 1 and known.quantity.name in columns else None
