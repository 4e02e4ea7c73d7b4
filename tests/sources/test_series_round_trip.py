"""Write exchange rates and mappings in random forms, read them back, and then damage them."""

import csv
import io
import json
import os
from contextlib import suppress
from datetime import date, timedelta

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from descalce.settings.errors import DataRefused, SettingsError
from descalce.sources.cells.dates import DateSpellings
from descalce.sources.cells.lots import lots_in, priced_in, without_lots
from descalce.sources.cells.numbers import NumberSpellings
from descalce.sources.cells.tenors import tenor_in
from descalce.sources.currencies import currencies_in, pair_in
from descalce.sources.grid import Cells
from descalce.sources.journal import Unreadable
from descalce.sources.mapping import Mapping, load_mapping
from descalce.warehouse.datasets import DATASETS

FUZZ = int(os.environ.get("DESCALCE_FUZZ", 0))
"""Set it to a number of examples for a longer search, with a new seed each time."""
quick = settings(max_examples=FUZZ or 25, derandomize=not FUZZ, deadline=None, database=None)

NAMES = {
    "JPY": ["JPY", "Japanese Yen", "Iene", "yen japonais"],
    "USD": ["USD", "US Dollar", "Dólar", "dolar amerykański"],
    "AUD": ["AUD", "Australian dollar", "Dólar australiano", "Australischer Dollar"],
    "KRW": ["KRW", "Korean Won", "won surcoreano"],
}
MONTHS = {
    "en": "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "es": "Enero Febrero Marzo Abril Mayo Junio Julio Agosto Setiembre Octubre Noviembre Diciembre",
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
}
LOTS = ["{lot} {name}", "{name} (per {lot})", "HUF per {lot} units of {name}", "{name} x{lot}"]


def month(day, language):
    return MONTHS[language].split()[day.month - 1]


spellings = st.sampled_from(
    [
        date.isoformat,
        lambda day: f"{day:%Y%m%d}",
        lambda day: f"{day:%Y.%m.%d}.",
        lambda day: f"{day:%Y-%m-%d}T23:59:59-03:00",
        lambda day: f"{month(day, 'en')} {day:%d}, {day.year}",
        lambda day: f"{day.day} de {month(day, 'es')} de {day.year}",
        lambda day: f"{day.day}. {month(day, 'de')} {day.year}",
    ]
)


def in_parts(days, language):
    """Write the year and the month only where they change."""
    befores = [date.min, *days]
    return [
        [
            day.year if day.year != before.year else "",
            month(day, language) if day.replace(day=1) != before.replace(day=1) else "",
            day.day,
        ]
        for before, day in zip(befores, days, strict=False)
    ]


@st.composite
def written_rates(draw):
    codes = draw(st.lists(st.sampled_from(list(NAMES)), min_size=2, max_size=4, unique=True))
    offsets = draw(st.lists(st.integers(0, 90), min_size=4, max_size=7, unique=True))
    days = [date(2024, 11, 20) + timedelta(offset) for offset in sorted(offsets)]
    lots = [draw(st.sampled_from([1, 10, 100, 1000])) for _ in codes]
    names = [draw(st.sampled_from(NAMES[code])) for code in codes]
    mark, spelled = draw(st.sampled_from(".,")), draw(spellings)
    units = [[draw(st.integers(2_0001, 999_9999)) for _ in codes] for _ in days]
    cells = [[f"{n // 10_000}{mark}{n % 10_000:04}" for n in row] for row in units]
    worded = draw(st.sampled_from(LOTS))
    headed = [worded.format(lot=lot, name=name) for lot, name in zip(lots, names, strict=True)]
    dates = [spelled(day) for day in days]
    dated = [[day, *row] for day, row in zip(dates, cells, strict=True)]
    parts = in_parts(days, draw(st.sampled_from(list(MONTHS))))
    across = list(zip(["Currency", *headed], *dated, strict=True))
    cut = draw(st.integers(2, len(days)))
    layouts = {
        "lots in the header": [["Date", *headed], *dated],
        "a row of lots": [["Fecha", *names], ["Egység", *lots], *dated],
        "lots below": [["Date", *codes], *dated, [], ["Units", *lots]],
        "lots in a title": [
            ["; ".join(f"{lot} {code}" for lot, code in zip(lots, codes, strict=True))],
            ["Data", *codes],
            *dated,
        ],
        "a column of lots": [["Date", "Currency", "Nominal value", "Rate"]]
        + [[row[0], *each] for row in dated for each in zip(names, lots, row[1:], strict=True)],
        "dates in parts": [["Period", "", "", *headed]]
        + [[*day, *row] for day, row in zip(parts, cells, strict=True)],
        "a repeated header": [["Date", *headed], *dated[:2], [], ["Date", *headed], *dated[2:]],
        "continued blocks": [row[:cut] for row in across]
        + [[], ["Continued"], *([row[0], *row[cut:]] for row in across)],
    }
    rows = layouts[draw(st.sampled_from(list(layouts)))]
    text = io.StringIO()
    title = draw(st.sampled_from([[], [["Table 10. Exchange rates"], []]]))
    note = draw(st.sampled_from([[], [[], ["Source: central bank"]]]))
    csv.writer(text, delimiter=draw(st.sampled_from(",;\t|"))).writerows(title + rows + note)
    expected = {
        f"{code}/HUF": {
            str(day): pytest.approx(row[at] / 10_000 / lots[at], abs=1e-10)
            for day, row in zip(days, units, strict=True)
        }
        for at, code in enumerate(codes)
    }
    return text.getvalue(), expected


@quick
@given(written_rates())
def test_rates_in_any_layout_read_back_as_the_price_of_one_unit(fixings, written):
    text, expected = written
    assert fixings(text, quote="HUF") == expected
    pair = next(iter(expected))
    assert fixings(text, pair=pair) == {pair: expected[pair]}


NOISE = ["", '"', "\n", ",", ";;", "\t", "-", "100", "0", "²", "٣", "Date", "(", "2025", "\n\nx\n"]
OPTIONS = [
    ("fx", {"quote": "HUF"}),
    ("fx", {"pair": "USD/HUF"}),
    ("fx", {"pair": "JPY/HUF", "column": 2}),
    ("fx", {"base": "HUF", "header_line": 2}),
    ("curves", {"currency": "HUF", "unit": "percent", "tenor_days": 1, "column": 3}),
    ("balance", {}),
]


@quick
@given(written_rates(), st.sampled_from(OPTIONS), st.data())
def test_damaged_rates_are_refused_or_accounted_for(read, written, options, data):
    text, (dataset, keys) = written[0], options
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        end = start + data.draw(st.sampled_from([0, 1, 4, 30, 999]))
        text = text[:start] + data.draw(st.sampled_from(NOISE)) + text[end:]
    with suppress(Unreadable):
        found = read(text, dataset, **keys)
        assert found.rows or found.faults or found.left_out


@quick
@given(st.dates(date(1900, 1, 2), date(2999, 12, 31)), spellings)
def test_a_date_reads_back(day, spelled):
    column = DateSpellings.of(Cells.of([spelled(day)]), in_future=True, year_first=False)
    assert column.values("dmy").to_pylist() == [day]


@quick
@given(
    st.integers(-(10**14), 10**14),
    st.integers(1, 6),
    st.sampled_from([".,", ",.", ", ", ".'", ",\u00a0", (".", ""), (",", "")]),
    st.sampled_from(["-{}", "({})", "{}-", "−{}"]),
    st.sampled_from(["{}", "US$ {}", "{} €", "S/ {}", "{} UYU"]),
)
def test_a_number_reads_back(digits, places, marks, negative, money):
    whole, fraction = divmod(abs(digits), 10**places)
    text = money.format(f"{whole:,}".replace(",", marks[1]) + f"{marks[0]}{fraction:0{places}}")
    column = NumberSpellings.of(Cells.of([negative.format(text) if digits < 0 else text]))
    assert column.values(marks[0]).tolist() == [digits / 10**places]


PIECES = [*"0019-/.,:( )%=*²٣", "100", "per", "JPY", "dollar", "M", "Y", "Ene", "2025", "e+", "du"]


@quick
@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=3), max_size=9).map("".join))
@example("1" * 10_000)
@example("100 per " * 1_200)
@example("(" * 10_000)
def test_no_text_stops_a_reader_of_cells(text):
    cells = Cells.of([text])
    assert len(NumberSpellings.of(cells).values(".")) == 1
    assert len(DateSpellings.of(cells, in_future=True, year_first=True).values("ymd")) == 1
    assert (tenor_in(text) or 0) >= 0
    assert all(str(lot.size).rstrip("0") == "1" for lot in lots_in(text))
    assert len(without_lots(text)) <= len(text)
    assert all(code.isupper() for code in [*currencies_in(text), *priced_in(text)])
    assert len(set(pair_in(text) or "ab")) == 2


headers = st.text(st.characters(categories=["L", "N", "P", "Zs"], max_codepoint=0x4FF), min_size=1)
KEYS = {
    "pair": st.sampled_from(["USD/UYU", "UF/CLP"]),
    "column": headers | st.integers(1, 9),
    "decimal": st.sampled_from(".,"),
    "date_order": st.sampled_from(["dmy", "mdy", "ymd"]),
    "date_from_name": st.sampled_from(["%Y-%m", "%d%m%y"]),
    "header_line": st.integers(0, 5),
    "encoding": st.sampled_from(["cp1252", "utf-8"]),
    "separator": st.sampled_from(",;\t"),
    "ignore": st.lists(headers, max_size=2),
    "columns": st.dictionaries(st.sampled_from(["date", "rate", "per"]), headers | st.just(2)),
    "constants": st.fixed_dictionaries({"per": st.sampled_from([1, 100])}),
    "keep": st.dictionaries(headers, st.lists(headers, max_size=2), max_size=2),
}
mappings = st.fixed_dictionaries({}, optional=KEYS)


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_toml(k)} = {as_toml(v)}" for k, v in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False)


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("mapping") / "map.toml"

    def call(text):
        path.write_text(text, encoding="utf-8")
        return load_mapping(path, DATASETS["fx"])

    return call


@quick
@given(mappings)
def test_a_mapping_reads_back(load, keys):
    mapping = load("".join(f"{name} = {as_toml(value)}\n" for name, value in keys.items()))
    assert mapping.model_dump(exclude_unset=True) == keys


ODD_VALUES = ["", 0, -1, 1e308, 10**30, True, [], [[]], {}, {"per": []}, {"rate": "x"}, "%", "\0"]
ODD_VALUES += ["rot13", "idna", "\n", '"', "é", {"date": 1}, {"per": 0}, {"rate": 5}, {"per": "x"}]


@quick
@given(
    st.dictionaries(
        st.sampled_from(list(Mapping.model_fields)), st.sampled_from(ODD_VALUES), max_size=2
    )
)
def test_a_wrong_mapping_is_refused_or_accounts_for_the_rows(read, load, keys):
    text = "".join(f"{name} = {as_toml(v)}\n" for name, v in ({"pair": "USD/UYU"} | keys).items())
    with suppress(SettingsError, DataRefused, Unreadable):
        mapping = load(text)
        mapping.date_of("rates_2025-06.csv")
        found = read("date,rate\n2025-06-16,40.5\n", "fx", **mapping.model_dump(exclude_unset=True))
        assert found.rows or found.faults or found.left_out


@pytest.mark.parametrize("separator", ["\0", "é", "\n", ";;"])
def test_a_separator_that_cannot_split_a_line_is_refused(load, separator):
    with pytest.raises(SettingsError, match="one ASCII character"):
        load(f"separator = {as_toml(separator)}")


def test_a_file_whose_only_row_ends_after_its_date_has_no_rows(read):
    found = read("date,tenor_days,rate,unit\n2025-06-16\n", "indices", currency="UYU")
    assert (found.rows, [fault[0] for fault in found.faults]) == ([], [2])
