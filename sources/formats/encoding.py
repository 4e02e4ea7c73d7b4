"""Turning a text file's bytes into UTF-8."""

import re

import chardet

from ..journal import Unreadable

_ENCODINGS = ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac-roman"]
_SAMPLE, _LEAD = 200_000, 1024


def as_utf8(data: bytes, stated: str | None) -> tuple[bytes, str]:
    """Return the text in UTF-8, and the name of the encoding that it was in."""
    found = chardet.detect(_sample(data), include_encodings=_ENCODINGS, compat_names=False)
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


def _sample(data: bytes) -> bytes:
    """chardet reads only the start of what it is given, and the first accent may come late."""
    accent = None if data.isascii() else re.search(rb"[\x80-\xff]", data)
    start = max(accent.start() // _LEAD - 1, 0) * _LEAD if accent else 0
    return data[start : start + _SAMPLE].rstrip(b"\x1a\x00")
