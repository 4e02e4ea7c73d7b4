"""What a section is made of. Every string here is plain text: the template escapes it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Protocol

from ..answers.reply import Tone


class Block(Protocol):
    macro: ClassVar[str]
    """The macro of `blocks.html.jinja` that draws it."""


@dataclass(frozen=True)
class Flag:
    """A cell that is drawn with its tone's symbol, as well as its colour."""

    text: str
    tone: Tone


@dataclass(frozen=True)
class Table:
    macro: ClassVar[str] = "table"
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str | Flag]]
    unit: str = ""
    note: str = ""
    words: Sequence[int] = (0,)
    """The columns that hold words. The rest hold numbers, flush right."""
    is_wide: bool = False
    stacks: bool = False
    """On a phone, each row is a small block with its own labels, so that no number is cut off."""


@dataclass(frozen=True)
class Notes:
    macro: ClassVar[str] = "notes"
    title: str
    items: Sequence[str]
    is_wide: bool = True


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    lead: Sequence[str] = ()
    blocks: Sequence[Block] = field(default_factory=list)
    warning: str = ""


def section(
    anchor: str, title: str, lead: Iterable[str], *parts: Iterable[Block]
) -> Section | None:
    """Return a section, or None if the run has nothing to put in it."""
    blocks = [block for part in parts for block in part]
    return Section(anchor, title, list(lead), blocks) if blocks else None
