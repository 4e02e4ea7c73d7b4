"""Warnings, reasons and notes in the reader's language, from the codes stored beside them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any

from ...settings.messages import SEPARATORS, english_fields, english_templates, formatted, pieces
from ...warehouse.manifests import CodedMessage, Manifest
from .uncoded import recognised
from .words import Words, catalogue


@dataclass(frozen=True)
class Translator:
    words: Words
    code_of: Callable[[str], CodedMessage | None]
    """Finds what English text was made from. Text that has no code is shown as it is."""

    def __call__(self, text: str) -> str:
        if self.words.language == "en":
            return text
        coded, templates = self.code_of(text), catalogue(self.words.language, "messages")
        # A later release may have stored a code that this one lacks.
        if coded is None or coded.code not in templates:
            return text
        kinds = english_fields(coded.code)
        try:
            return "".join(
                literal + (self._field(coded.parameters[name], kinds[name], group) if name else "")
                for literal, name, group in pieces(templates[coded.code])
            )
        except ValueError:  # What stands in a date's place is not one.
            return text

    def _field(self, value: Any, kind: str, group: str) -> str:
        """Write a parameter. `kind` is its format in English, and `group` one of `terms.toml`."""
        if isinstance(value, list):
            items = [self._field(item, kind, group) for item in value]
            if kind == "and":
                return self.words.listed(items)
            return SEPARATORS.get(kind, ", ").join(items)
        match kind:
            case "" | "and":
                return self.words.term(group, str(value))
            case "message" | "clauses":
                return self(str(value))
            case "date":
                return self.words.formats.day(date.fromisoformat(str(value)))
        return self.words.formats.marks(formatted(value, kind))


def stored_codes(manifest: Manifest) -> Callable[[str], CodedMessage | None]:
    """Return what finds the code of text that a run or a load stored."""
    return recognised if manifest.messages is None else manifest.messages.get


@cache
def fixed_phrases() -> dict[str, CodedMessage]:
    """Return the messages that have no parameters, by their English.

    A table may hold one that its run never made: a constant, or the source of a built-in rule.
    """
    return {
        template: CodedMessage(code=code)
        for code, template in english_templates().items()
        if not english_fields(code)
    }
