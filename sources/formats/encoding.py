"""Finding a text file's encoding."""

import codecs
import re

from ..journal import Unreadable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = ("cp1252", "cp850", "mac-roman")
_USUAL_LETTERS = set("áéíóúñüçãõâêôàÁÉÍÓÚÑÇÃÕºª°€£\u00a0")
_UTF8_LETTER = re.compile(rb"\xc3[\xa0-\xba]")
_SAMPLE = 1 << 16


def as_utf8(data: bytes, stated: str | None) -> tuple[bytes, str]:
    """Return the text in UTF-8, and the name of the encoding that it was in."""
    encoding = stated or _wide_encoding(data)
    if encoding is None:
        data = data.removeprefix(codecs.BOM_UTF8)
        return (data, "utf-8") if _is_utf8(data) else _from_legacy(data)
    try:
        return data.decode(encoding).removeprefix("\ufeff").encode(), encoding
    except UnicodeError as error:
        raise Unreadable(f"it is damaged, or is not {encoding} text ({error})") from None


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = (data[start:2000:2].count(0) for start in (0, 1))
    if max(even, odd) > len(data[:2000]) / 3 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _from_legacy(data: bytes) -> tuple[bytes, str]:
    """Choose the code page that makes the most Spanish and Portuguese letters."""
    if _UTF8_LETTER.search(data):
        # Lines from two systems, pasted together.
        lines = data.splitlines(keepends=True)
        mended = (line if _is_utf8(line) else _decoded(line, "cp1252") for line in lines)
        return b"".join(mended), "utf-8 and cp1252"
    high = data.translate(None, bytes(range(128)))[:_SAMPLE]

    def letters(encoding: str) -> int:
        return sum(letter in _USUAL_LETTERS for letter in high.decode(encoding, "ignore"))

    # Windows' curly quotes and dashes are letters in the others, so they need a clear lead.
    rival = max(_LEGACY[1:], key=letters)
    punctuation_only = not high.translate(None, b"\x85\x91\x92\x93\x94\x96\x97")
    encoding = (
        rival if letters(rival) > 2 * letters("cp1252") and not punctuation_only else "cp1252"
    )
    return _decoded(data, encoding), encoding


def _decoded(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeDecodeError:
        return data.decode("latin-1").encode()
