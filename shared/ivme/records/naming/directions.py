"""Whether a component's direction is known, from its label and its file's name together."""

from ivme.records.model import Header
from ivme.records.naming.filenames import parse_file_name
from ivme.records.naming.labels import direction_of
from ivme_messages import Message, msg


def is_assumed(header: Header) -> bool:
    """Return whether a component is taken as horizontal though nothing says that it is.

    Release 0.1.0 kept no such mark, and took some verticals for horizontals. Its headers are judged anew.
    """
    if header.flags is not None or header.vertical or header.direction_assumed:
        return header.direction_assumed
    if reads_as_vertical(header):
        return True
    name = parse_file_name(header.file)
    if direction_of(name.component):
        return False
    if header.name.isdigit() and name.stem.endswith(header.name):
        return "station" not in header.metadata  # in a bare file, the number came from the name
    return direction_of(header.name) is None and header.azimuth_deg is None


def reads_as_vertical(header: Header) -> bool:
    """Return whether a component's label says so; or its file's name, unless a header's label gainsays it."""
    labelled, named = direction_of(header.name), direction_of(parse_file_name(header.file).component)
    if labelled and (labelled.vertical or header.name not in header.file):
        return labelled.vertical
    return bool(named and named.vertical)


def assumed_warning(header: Header) -> Message:
    """Say that a component is taken as horizontal on no evidence, or against it."""
    if reads_as_vertical(header):
        return msg(
            "{file} is used as a horizontal, but its name or its label says that it is vertical; correct the "
            "metadata table, or import the record's files again",
            file=header.file,
        )
    return msg(
        "no direction is stated for {file}, so it is assumed to be horizontal; if it is, name it as file_h1 "
        "or file_h2 in a metadata table",
        file=header.file,
    )
