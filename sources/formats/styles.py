"""The number formats of an Excel workbook that change what a cell says to its reader.

A cell that shows 12.5% holds 0.125, and one that shows 000123 holds 123.
"""

import io
import re
import zipfile
from html import unescape

PERCENT = 0
Shown = dict[tuple[int, int], int]
"""By row and column from 0: `PERCENT`, or the digits that a number is padded to."""

_BUILT_IN = {"9": "0%", "10": "0.00%"}


def shown_cells(data: bytes, sheet: str) -> Shown:
    return _shown_in_xlsx(data, sheet) if data.startswith(b"PK") else _shown_in_xls(data, sheet)


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(letters[::-1]))


def _telling(code: str) -> int | None:
    # A quoted or escaped % is only printed, and multiplies nothing.
    if "%" in re.sub(r'"[^"]*"|[\\_*].', "", code):
        return PERCENT
    return len(code) if re.fullmatch("0{2,30}", code) else None


def _shown_in_xls(data: bytes, sheet: str) -> Shown:
    import xlrd

    try:
        with xlrd.open_workbook(
            file_contents=data, formatting_info=True, on_demand=True, logfile=io.StringIO()
        ) as workbook:
            codes = [workbook.format_map[style.format_key].format_str for style in workbook.xf_list]
            styles, cells = [_telling(code or "") for code in codes], workbook.sheet_by_name(sheet)
            return {
                (row, column): shown
                for row in range(cells.nrows)
                for column, kind in enumerate(cells.row_types(row))
                if kind == xlrd.XL_CELL_NUMBER
                and (shown := styles[cells.cell_xf_index(row, column)]) is not None
            }
    except Exception:
        # Its values have been read, and xlrd is stricter about what other programs write.
        return {}


def _shown_in_xlsx(data: bytes, sheet: str) -> Shown:
    with zipfile.ZipFile(io.BytesIO(data)) as workbook:
        try:
            styles = _telling_styles(workbook.read("xl/styles.xml"))
            xml = workbook.read(_path(workbook, sheet)) if styles else b""
        except KeyError:
            return {}
    shown = {}
    styled = rb'<(?:\w+:)?c\b(?=[^>]*\bs="(%b)")[^>]*\br="([A-Z]+)(\d+)"' % b"|".join(styles)
    for style, letters, row in re.findall(styled, xml):
        shown[int(row) - 1, column_number(letters) - 1] = styles[style]
    return shown


def _telling_styles(xml: bytes) -> dict[bytes, int]:
    codes = _BUILT_IN | {tag["numFmtId"]: tag["formatCode"] for tag in _tags(xml, b"numFmt")}
    of_cells = re.search(rb"(?s)cellXfs\b.*cellXfs>", xml)
    styles = {}
    for at, style in enumerate(_tags(of_cells[0] if of_cells else b"", b"xf")):
        if (shown := _telling(codes.get(style.get("numFmtId", ""), ""))) is not None:
            styles[b"%d" % at] = shown
    return styles


def _path(workbook: zipfile.ZipFile, sheet: str) -> str:
    sheets = _tags(workbook.read("xl/workbook.xml"), b"sheet")
    links = _tags(workbook.read("xl/_rels/workbook.xml.rels"), b"Relationship")
    link = {tag["name"]: tag["id"] for tag in sheets}[sheet]
    target = {tag["Id"]: tag["Target"] for tag in links}[link]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _tags(xml: bytes, name: bytes) -> list[dict[str, str]]:
    """Return the attributes of each element of a name, whatever its namespace."""
    return [
        {key: unescape(text) for key, text in re.findall(r'(\w+)="([^"]*)"', tag.decode())}
        for tag in re.findall(rb'<(?:\w+:)?%b\b((?:[^>"]|"[^"]*")*+)>' % name, xml)
    ]
