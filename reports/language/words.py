"""Sentences and terms from a language's catalogues."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from .formats import Formats

LANGUAGES = ("en", "es")


@cache
def catalogue(language: str, name: str) -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / language / f"{name}.toml").read_text("utf-8"))


@dataclass(frozen=True)
class Words:
    language: str
    formats: Formats

    def __call__(self, key: str, count: int | None = None, /, **values: object) -> str:
        """Return the sentence `section.name`. A `count` chooses between its `one` and `other`."""
        section, name = key.split(".")
        sentence = catalogue(self.language, "sentences")[section][name]
        if isinstance(sentence, dict):
            sentence = sentence["one" if count == 1 else "other"]
        return sentence.format(count=self.formats.number(count), **values)

    def term(self, group: str, name: str | None) -> str:
        """Return the word for a stored value. One that has none, a bank's own, stays as it is."""
        if name is None:
            return ""
        return catalogue(self.language, "terms").get(group, {}).get(name, name)

    def column(self, table: str, name: str) -> str:
        """Return a column's heading: its table's own, or else the one that tables share."""
        headings = catalogue(self.language, "columns")
        return headings.get(table, {}).get(name) or headings["any"].get(name, name)

    def choice(self, table: str, column: str, name: str | None) -> str:
        """Return the word for one of a column's declared choices."""
        own = f"{table}_{column}"
        return self.term(own if own in catalogue(self.language, "terms") else column, name)

    def listed(self, items: list[str]) -> str:
        if len(items) < 2:
            return "".join(items)
        return self("page.list", first=", ".join(items[:-1]), last=items[-1])
