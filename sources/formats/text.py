"""A text file as pieces of whole rows, in UTF-8 and with one kind of line break."""

import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from typing import IO

import pyarrow as pa

from ...settings.messages import Message
from .. import limits
from ..batching import Batching
from ..grid import Grid, pc
from ..journal import Unreadable
from ..mapping import Mapping
from .delimited import Dialect, read_delimited
from .encoding import as_utf8, encoding_of
from .separators import (
    NAMES,
    SAMPLE_BYTES,
    sample_of,
    separator_of,
    usual_width,
    without_spaces_before_quotes,
)

_LONGEST_LINE, _TALLEST_ROW = limits.MAX_COLUMNS * limits.MAX_CELL_LENGTH, 1_000_000
"""In bytes. A row of several lines that is larger has a quote left open."""
_QUOTED_NUMBER = rb'"-?\d{1,3}\.\d{3}"'
_READ_TWICE = rb"\xc3\x83\xc2[\xa1-\xba]"
_OTHER_CODE_PAGE = "[A-Za-z](¡|¢|£|¤|¥|‚|„|ƒ|‡)[A-Za-z]|[A-Z](µ|à|ç|ê|î|ò)[A-Z]".encode()
_OTHER_KINDS = (
    (rb"(?is)\s*<(\?xml.*)?(!doctype html|html|head|body|table|h1|title|!--)", "a web page (HTML)"),
    (rb"\s*<[?A-Za-z]+[^,;\n]*>(?![,;\t])", "XML"),
    (rb'\s*(\[\s*)?\{\s*"', "JSON"),
    (rb"%PDF", "a PDF"),
    (rb"version https://git-lfs", "a Git LFS pointer"),
    (rb"(?s)(?:[^\x00-\x08]*+[\x00-\x08]){8}", "binary data"),
)


def text_pieces(
    stream: IO[bytes], mapping: Mapping, batching: Batching
) -> list[Callable[[], Grid]]:
    """Cut a file in one pass, and return what splits each piece into cells."""
    encoding = mapping.encoding or encoding_of(stream)
    blocks = _whole_lines(as_utf8(stream, encoding))
    head = next(blocks, b"")
    _refuse_other_kinds(head)
    separator = mapping.separator
    if hint := re.match(rb'(?i)"?sep=([ -~\t])"?[,;\t]*(?=\n)', head):
        separator, head = separator or hint[1].decode(), head[hint.end() :]
    separator = separator or separator_of(sample_of(head))
    named = NAMES.get(separator or "", "spaces" if separator in (None, " ") else f'"{separator}"')
    if separator in (None, " "):
        gap = rb"(?<=\S) {2,}(?=\S)"
        gap = re.compile(gap if re.search(gap, head[:SAMPLE_BYTES]) else rb"(?<=\S) (?=\S)")
        head, blocks, separator = gap.sub(b"\t", head), map(partial(gap.sub, b"\t"), blocks), "\t"
    start = without_spaces_before_quotes(head[: SAMPLE_BYTES + 1], separator)
    width, _ = usual_width(sample_of(start), separator)
    size = batching.rows_of(width, len(start) / (start.count(b"\n") + 1))

    dialect = Dialect(f"{encoding} text, separated by {named}", separator, width)
    dialect.bare_numbers, pieces = separator == ",", []
    for text in _whole_rows(chain([head], blocks), size, separator):
        pieces.append((batching.keep(text, f"text-{len(pieces)}"), dialect.lines + 1))
        _take_account(text, dialect)
    if not dialect.warnings:
        dialect.warnings = _garbled(_OTHER_CODE_PAGE, start, 0)
    limits.check_shape(dialect.lines, width)
    if limits.is_mostly_blank(dialect.lines * width, dialect.separators):
        raise Unreadable(
            f"its {dialect.lines:,} lines are nearly all blank, which takes it past the limit of "
            "size"
        )
    return [partial(read_delimited, text, line, dialect) for text, line in pieces]


def _whole_lines(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Yield blocks that end with a line, and that have no carriage return."""
    held, is_doubled = b"", None
    for block in chain(blocks, [None]):
        if block is None:
            text, held = held.rstrip(b"\x1a\x00"), b""
        else:
            # A carriage return at the very end may be half of a line break.
            text = (held := held + block).rstrip(b"\r")
            end = max(text.rfind(b"\n"), text.rfind(b"\r")) + 1
            # A short file stays in one block, since the first one is the sample.
            end *= len(held) > SAMPLE_BYTES
            text, held = held[:end], held[end:]
        if b"\r" in text:
            is_doubled = b"\r\r\n" in text if is_doubled is None else is_doubled
            text = re.sub(rb"\r+\n?", b"\n", text) if is_doubled else text
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if len(held) > _LONGEST_LINE:
            _refuse_other_kinds(held)
            raise Unreadable(f"it has a line of over {_LONGEST_LINE:,} bytes, which is the limit")
        if text:
            yield text


def _whole_rows(blocks: Iterator[bytes], size: int, separator: str) -> Iterator[bytes]:
    """Yield this many lines at a time, and any more that a quoted cell runs on to."""
    ends = rf"\x{ord(separator):02x}\n"
    cell = rf'(?:"(?:[^"]|"")*")?(?:[^"{ends}][^{ends}]*)?'
    closed = rf"^(?:{cell}[{ends}])*$"

    def is_open(text: bytes) -> bool:
        cells = pa.array([without_spaces_before_quotes(text, separator)], pa.large_binary())
        return b'"' in text and not pc.match_substring_regex(cells, closed)[0].as_py()

    if size > limits.MAX_ROWS:
        yield b"".join(blocks)
        return
    lines = chain.from_iterable(map(io.BytesIO, blocks))
    while text := b"".join(islice(lines, size)):
        rest = bytearray()
        for line in lines if b'"' in text and is_open(text) else ():
            rest += line
            if b'"' in line and not is_open(b'"' + line):
                break
            if len(rest) > _TALLEST_ROW:
                # Splitting this piece will name the line.
                yield text + rest
                return
        yield text + rest


def _take_account(text: bytes, dialect: Dialect) -> None:
    if (at := text.find(b"\x00")) >= 0:
        line = dialect.lines + text.count(b"\n", 0, at) + 1
        raise Unreadable(f"line {line} has a NUL byte, as a damaged file does")
    if not dialect.warnings and not text.isascii():
        dialect.warnings = _garbled(_READ_TWICE, text, dialect.lines)
    if dialect.bare_numbers and b'"' in text:
        dialect.bare_numbers = not re.search(_QUOTED_NUMBER, text)
    dialect.ends_mid_line = not text.endswith(b"\n")
    dialect.lines += text.count(b"\n") + dialect.ends_mid_line
    dialect.separators += text.count(dialect.separator.encode())


def _garbled(pattern: bytes, text: bytes, lines_before: int) -> tuple[str, ...]:
    """Warn of "PeÃ±a" or "PE¥A" for "Peña": one sector or group would count as two."""
    if found := re.search(pattern, text):
        return (Message("garbled", line=lines_before + text.count(b"\n", 0, found.start()) + 1),)
    return ()


def _refuse_other_kinds(data: bytes) -> None:
    if len(data) < SAMPLE_BYTES and not data.strip():
        raise Unreadable("it is empty")
    for start, kind in _OTHER_KINDS:
        if re.match(start, data[:4096]):
            raise Unreadable(
                f"it is {kind}, not a table. If a download failed, repeat it; "
                "otherwise save the table as CSV, xlsx or Parquet"
            )
