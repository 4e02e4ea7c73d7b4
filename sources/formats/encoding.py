"""Turning a text file's bytes into UTF-8."""

import re

import chardet

from ..journal import Unreadable

_UNICODE = ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_LETTERS = set("áéíóúñüçãõâêôàÁÉÍÓÚÑÇÃÕºª°€£\u00a0")
_WINDOWS_PUNCTUATION = "…‘’“”–—".encode("cp1252")
_SAMPLE, _LEAD = 200_000, 1024


def as_utf8(data: bytes, stated: str | None) -> tuple[bytes, str]:
    """Return the text in UTF-8, and the name of the encoding that it was in."""
    page = _code_page(data)
    found = chardet.detect(
        _sample(data),
        include_encodings=[*_UNICODE, page],
        no_match_encoding=page,
        compat_names=False,
    )
    # Bytes that are no text pass through Latin-1, for the caller to say what they are.
    encoding = stated or found["encoding"] or "latin-1"
    try:
        return data.decode(encoding).removeprefix("\ufeff").encode(), encoding
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise Unreadable(
            f"line {line} is not {encoding} text. Save the whole file in one encoding, or give "
            "its encoding in map.toml"
        ) from None


def _code_page(data: bytes) -> str:
    """Return the code page that makes the most Spanish and Portuguese letters, Windows' by choice.

    chardet tells these apart by runs of prose, and a table of figures or capitals has none.
    """
    accents = data.translate(None, bytes(range(128)))[:_SAMPLE]
    if not accents.translate(None, _WINDOWS_PUNCTUATION):
        return "cp1252" if accents else "utf-8"
    windows = "latin-1" if "\ufffd" in accents.decode("cp1252", "replace") else "cp1252"
    letters = {
        page: weight * sum(letter in _LETTERS for letter in accents.decode(page, "ignore"))
        for page, weight in ((windows, 2), ("cp850", 1), ("mac-roman", 1))
    }
    return max(letters, key=letters.__getitem__)


def _sample(data: bytes) -> bytes:
    """chardet reads only the start of what it is given, and the first accent may come late."""
    accent = None if data.isascii() else re.search(rb"[\x80-\xff]", data)
    start = max(accent.start() // _LEAD - 1, 0) * _LEAD if accent else 0
    # Some systems pad a file's end with NULs, which in UTF-16 and UTF-32 belong to its letters.
    return data[start : start + _SAMPLE].rstrip(b"" if 0 in data[:4] else b"\x1a\x00")
