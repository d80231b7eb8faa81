"""What every format is given."""

import unicodedata

from ivme.errors import InputError
from ivme.records.formats.options import ReadOptions
from ivme.text import decode
from ivme_messages import msg

_HEAD = 8192
_LARGEST_TEXT_MIB = 100


def plainly(text: str) -> str:
    """Return the text with hard spaces, wide digits and the like in their plain forms."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text)


class Source:
    """A file's bytes, its name as the user knows it, and what the user says about it."""

    def __init__(self, data: bytes, file: str, options: ReadOptions) -> None:
        self.data = data
        self.file = file
        self.options = options
        self._text: str | None = None
        self._lowered: str | None = None

    @property
    def text(self) -> str:
        """The content, decoded once for all formats. Binary data raises `InputError`."""
        # Not `cached_property`: before Python 3.12 it holds one lock for all threads.
        if self._text is None:
            if len(self.data) > _LARGEST_TEXT_MIB << 20:
                raise InputError(
                    msg(
                        "it is larger than any record in text: over {limit_mib} MiB",
                        limit_mib=_LARGEST_TEXT_MIB,
                    )
                )
            self._text = plainly(decode(self.data))
        return self._text

    @property
    def head(self) -> str:
        """As much of the text as any format's header takes."""
        return self.text[:_HEAD]

    def says(self, words: str) -> bool:
        """Return whether the head has some lower-case words, in any case. It is quicker than a pattern."""
        if self._lowered is None:
            self._lowered = self.head.lower()
        return words in self._lowered
