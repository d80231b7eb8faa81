"""The wording of the plots of the job at hand."""

import re
from functools import partial

from ivme.display.wording import Wording
from ivme_jobs.language import PLOT_LANGUAGE
from ivme_messages import Message
from ivme_services.locale import SUBSCRIPT, Language, local_number, pieces


def plot_wording() -> Wording | None:
    if (language := PLOT_LANGUAGE.get()) == "en":
        return None
    return Wording(language, partial(_label, language=language), partial(local_number, language=language))


def _label(message: Message, language: Language) -> str:
    """Dollar signs in a value must not start a formula."""
    return "".join(
        re.sub(r"(?<!\\)\$", r"\\$", text) if sort == "value" else SUBSCRIPT.sub(r"\1", text)
        for sort, text in pieces(message, language)
    )
