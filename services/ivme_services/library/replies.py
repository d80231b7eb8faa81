"""Replies whose sentences are plain English in JSON, with their ids and values beside them."""

from abc import abstractmethod
from typing import Annotated, Any

from pydantic import BaseModel, WrapValidator, computed_field, model_validator

from ivme_messages import Message, loaded, stored_messages

Said = Annotated[str, WrapValidator(lambda text, check: text if isinstance(text, Message) else check(text))]
"""Text that stays a message if it was one."""


class WithMessages(BaseModel):
    @computed_field(repr=False)  # type: ignore[prop-decorator]
    @property
    def messages(self) -> list[dict[str, Any]]:
        """The id and values of each sentence in the reply, for translating it."""
        return stored_messages(self._sentences())

    @abstractmethod
    def _sentences(self) -> list[object]: ...

    @model_validator(mode="before")
    @classmethod
    def _received(cls, fields: Any) -> Any:
        if not isinstance(fields, dict) or not fields.get("messages"):
            return fields
        return _restored(fields, {each: each for each in map(loaded, fields["messages"])})


def _restored(content: object, known: dict[str, Message]) -> object:
    if isinstance(content, dict):
        return {name: _restored(each, known) for name, each in content.items()}
    if isinstance(content, list):
        return [_restored(each, known) for each in content]
    return known.get(content, content) if isinstance(content, str) else content
