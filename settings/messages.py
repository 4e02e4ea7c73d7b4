"""Warnings, reasons and notes, as a code with parameters that a report words in its language.

A `Message` is its English text, so it goes wherever text does:

    raise Skipped(Message("no_data", name="loans", day=as_of))
    note = Message.joined(notes) or None

`messages.toml`, beside this module, has each code's English, and reports/language has its
translations. Give parameters raw: dates, numbers, text, other messages, or lists of them. Plain
text is accepted wherever a message is, and is shown as it is in every language.

A table's cell keeps only the text. So a run collects the messages that it makes, and its manifest
stores them, for reports to look a cell's text up:

    with messages_made() as made:
        ...  # compute
    Run(..., messages=made)  # of warehouse/manifests.py

The collection follows `contextvars`: a plain thread or another process opens its own, and returns
it. Messages that are unpickled count as made.
"""

import tomllib
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime
from functools import cache, partial
from pathlib import Path
from string import Formatter
from typing import Any, Self, TypeAlias

import numpy as np

Parameter: TypeAlias = "str | int | float | date | tuple[Parameter, ...]"

SEPARATORS = {"clauses": "; ", "and": " and "}
"""What stands between the items of a list in a field of that kind. Any other takes a comma."""

_collections: ContextVar[tuple[dict[str, "Message"], ...]] = ContextVar("messages", default=())


class Message(str):
    """English text that remembers the code and the parameters it was made from."""

    code: str
    parameters: Mapping[str, Parameter]

    def __new__(cls, code: str, /, **parameters: object) -> Self:
        raw = {name: _raw(value) for name, value in parameters.items()}
        english = "".join(
            text + (formatted(raw[name], kind) if name else "")
            for text, name, kind in pieces(english_templates()[code])
        )
        message = super().__new__(cls, english)
        message.code, message.parameters = code, raw
        for made in _collections.get():
            made[message] = message
        return message

    @classmethod
    def joined(cls, messages: Iterable[str]) -> str:
        """Return messages as one, with "; " between them. None at all gives empty text."""
        parts = list(messages)
        return cls("joined", parts=parts) if len(parts) > 1 else next(iter(parts), "")

    def __str__(self) -> Self:
        # So `str(error)` is still the message that the error was raised with.
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Message, self.code, **self.parameters), ()


def messages_in(value: object) -> Iterator[Message]:
    """Yield a message, or those of a tuple, and every message among their parameters."""
    if isinstance(value, Message):
        yield value
        yield from messages_in(tuple(value.parameters.values()))
    elif isinstance(value, tuple):
        for item in value:
            yield from messages_in(item)


@contextmanager
def messages_made() -> Generator[dict[str, Message]]:
    """Collect every message that is made inside the block, by its English text. Blocks may nest."""
    made: dict[str, Message] = {}
    token = _collections.set((*_collections.get(), made))
    try:
        yield made
    finally:
        _collections.reset(token)


@cache
def english_templates() -> dict[str, str]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def english_fields(code: str) -> dict[str, str]:
    """Return the format of each of a message's fields, by its name."""
    return {name: kind for _, name, kind in pieces(english_templates()[code]) if name}


@cache
def pieces(template: str) -> list[tuple[str, str, str]]:
    """Split a template into literal text, each with the name and format of any field after it."""
    return [(text, name or "", kind or "") for text, name, kind, _ in Formatter().parse(template)]


def formatted(value: Parameter, kind: str) -> str:
    """Write a parameter in English, as a field of this format shows it."""
    if isinstance(value, tuple):
        return SEPARATORS.get(kind, ", ").join(formatted(item, kind) for item in value)
    # "d" leaves any number as it is, where Python's own would refuse a float.
    is_number = isinstance(value, int | float) and kind not in ("d", "message")
    return format(value, kind if is_number else "")


def _raw(value: object) -> Parameter:
    """Return a value as one of the few types that a manifest can store."""
    match value:
        case np.datetime64():
            return value.astype("datetime64[D]").item()
        case np.generic():
            return _raw(value.item())
        case datetime():
            return value.date()
        case str() | int() | float() | date():
            return value
        case Iterable():
            return tuple(map(_raw, value))
    return str(value)
