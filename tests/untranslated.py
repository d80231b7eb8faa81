"""Notes what a job's result says with no id or no Turkish, so that the test that ran the job fails."""

from collections import defaultdict
from weakref import WeakKeyDictionary

from ivme import __version__
from ivme_jobs.results import ResultWriter
from ivme_services.locale import has_words, pieces
from ivme_services.output.report.draft import SENTENCES
from ivme_services.registry import REGISTRY


def _lacks_turkish(text):
    return any(sort == "english" and has_words(part) for sort, part in pieces(text, "tr"))


def watch(patch):
    """Return the list to which the faults of Ivme's own kinds are added."""
    faults, cells = [], WeakKeyDictionary()
    append, finish = ResultWriter.append, ResultWriter.finish

    def appending(writer, name, rows):
        append(writer, name, rows)
        for column in SENTENCES.intersection(rows.column_names):
            cells.setdefault(writer, defaultdict(set))[name, column].update(rows[column].unique().to_pylist())

    def finishing(writer, head, provenance, used):
        kind = head.get("kind")
        if kind in REGISTRY._own and provenance.get("ivme_version") == __version__:
            said = [("a warning", each) for each in writer._warnings]
            for (table, column), texts in cells.get(writer, {}).items():
                sentences = (text for text in texts if isinstance(text, str) and " " in text)
                said += [(f"{table}.{column}", writer._in_tables.get(text, text)) for text in sentences]
            for place, text in said:
                if has_words(text) and (not getattr(text, "id", "") or _lacks_turkish(text)):
                    faults.append(f"{kind}, {place}: {text}")
        return finish(writer, head, provenance, used)

    patch.setattr(ResultWriter, "append", appending)
    patch.setattr(ResultWriter, "finish", finishing)
    return faults
