"""Turning a text file's bytes into UTF-8."""

import codecs
import re
from collections.abc import Iterator
from functools import partial
from typing import IO

import chardet

from ..journal import Unreadable

_UNICODE = ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_LETTERS = set("áéíóúñüçãõâêôàÁÉÍÓÚÑÇÃÕºª°€£\u00a0")
_WINDOWS_PUNCTUATION = "…‘’“”–—".encode("cp1252")
_SAMPLE, _LEAD, _BLOCK = 200_000, 1024, 1 << 22


def encoding_of(stream: IO[bytes]) -> str:
    first_accent, accents = _accents(stream)
    # chardet reads only the start of what it is given, and the first accent may come late.
    stream.seek(0)
    # Some systems pad a file's end with NULs, which in UTF-16 and UTF-32 belong to its letters.
    padding = b"" if 0 in stream.read(4) else b"\x1a\x00"
    stream.seek(max(first_accent // _LEAD - 1, 0) * _LEAD)
    page = _code_page(accents)
    found = chardet.detect(
        stream.read(_SAMPLE).rstrip(padding),
        include_encodings=[*_UNICODE, page],
        no_match_encoding=page,
        compat_names=False,
    )
    stream.seek(0)
    # Bytes that are no text pass through Latin-1, for the caller to say what they are.
    return found["encoding"] or "latin-1"


def as_utf8(stream: IO[bytes], encoding: str) -> Iterator[bytes]:
    """Yield the text a block at a time."""
    decoder, line, mark = codecs.getincrementaldecoder(encoding)(), 1, "\ufeff"
    try:
        for block in iter(partial(stream.read, _BLOCK), b""):
            text = decoder.decode(block).removeprefix(mark)
            yield text.encode()
            line, mark = line + text.count("\n"), ""
        yield decoder.decode(b"", final=True).encode()
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            line += error.object.count(b"\n", 0, error.start)
        raise Unreadable(
            f"line {line} is not {encoding} text. Save the whole file in one encoding, or give "
            "its encoding in map.toml"
        ) from None


def _accents(stream: IO[bytes]) -> tuple[int, bytes]:
    """Return the place of the first byte that is not ASCII, and a sample of such bytes."""
    first, accents = 0, b""
    while len(accents) < _SAMPLE and (block := stream.read(_BLOCK)):
        if not block.isascii():
            if not accents and (accent := re.search(rb"[\x80-\xff]", block)):
                first = stream.tell() - len(block) + accent.start()
            accents += block.translate(None, bytes(range(128)))
    return first, accents[:_SAMPLE]


def _code_page(accents: bytes) -> str:
    """Return the code page that makes the most Spanish and Portuguese letters, Windows' by choice.

    chardet tells these apart by runs of prose, and a table of figures or capitals has none.
    """
    if not accents.translate(None, _WINDOWS_PUNCTUATION):
        return "cp1252" if accents else "utf-8"
    windows = "latin-1" if "\ufffd" in accents.decode("cp1252", "replace") else "cp1252"
    letters = {
        page: weight * sum(letter in _LETTERS for letter in accents.decode(page, "ignore"))
        for page, weight in ((windows, 2), ("cp850", 1), ("mac-roman", 1))
    }
    return max(letters, key=letters.__getitem__)
