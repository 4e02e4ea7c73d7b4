import re
from datetime import date
from pathlib import Path
from string import Formatter

import pytest

from descalce.reports.language.formats import Formats, MoneyScale, report_locale
from descalce.reports.language.words import LANGUAGES, Words, catalogue
from descalce.reports.page.axes import number_axis
from descalce.reports.workbook.topics import TOPICS
from descalce.tasks.analyses import built_in_graph

ROOT = Path(__file__).parents[2]


def formats(language="es", currency="UYU", country=None):
    locale = report_locale(language, currency, country)
    return Formats(catalogue(language, "formats"), currency, locale)


def spanish():
    return Words("es", formats())


def fields_by_key(entries, prefix=""):
    found = {}
    for key, entry in entries.items():
        if isinstance(entry, dict):
            found |= fields_by_key(entry, f"{prefix}{key}.")
        elif isinstance(entry, str):
            found[prefix + key] = {name for _, name, _, _ in Formatter().parse(entry)} - {None}
    return found


@pytest.mark.parametrize("name", ["sentences", "terms", "columns", "sheets"])
def test_both_languages_have_every_key_with_the_same_fields(name):
    assert fields_by_key(catalogue("es", name)) == fields_by_key(catalogue("en", name))


def test_both_languages_have_every_format():
    assert catalogue("es", "formats").keys() == catalogue("en", "formats").keys()


def test_every_sentence_that_the_code_names_is_in_the_catalogue():
    sentences = catalogue("en", "sentences")
    sources = (path for kind in ("py", "jinja") for path in (ROOT / "reports").rglob(f"*.{kind}"))
    named = {
        key for path in sources for key in re.findall(r'say\(\s*"(\w+)\.(\w+)"', path.read_text())
    }
    assert len(named) > 100
    assert {(section, name) for section, name in named if name not in sentences[section]} == set()


def test_every_analysis_and_figure_has_its_name():
    terms = catalogue("es", "terms")
    assert {analysis.name for analysis in built_in_graph().analyses.values()} - terms[
        "analysis"
    ].keys() == set()
    figures = {
        figure.name
        for analysis in built_in_graph().analyses.values()
        for figure in analysis.figures
    }
    assert figures - terms["figure"].keys() == set()


def test_every_column_and_choice_in_the_workbook_has_its_word():
    words, missing = spanish(), []
    for table in (topic.shown for topic in TOPICS):
        for column in table.columns:
            if words.column(table.name, column.name) == column.name:
                missing.append((table.name, column.name))
            untranslated = (
                c for c in column.choices if words.choice(table.name, column.name, c) == c
            )
            missing += [(table.name, column.name, choice) for choice in untranslated]
    assert missing == []


@pytest.mark.parametrize("language", LANGUAGES)
def test_sheets_have_names_that_excel_accepts(language):
    sheets = catalogue(language, "sheets")
    assert {topic.table.name for topic in TOPICS} < sheets["tab"].keys() == sheets["title"].keys()
    names = [name.lower() for name in sheets["tab"].values()]
    assert len(set(names)) == len(names)
    assert [name for name in names if not re.fullmatch(r"[^\[\]:*?/\\]{1,31}", name)] == []


@pytest.mark.parametrize(
    ("language", "currency", "country", "expected"),
    [
        ("es", "UYU", None, "−1.234.567,89"),
        ("es", "PEN", None, "−1,234,567.89"),
        ("es", "MXN", None, "−1,234,567.89"),
        ("es", "USD", "EC", "−1.234.567,89"),
        ("es", "USD", None, "−1,234,567.89"),
        ("es", "TRY", None, "−1.234.567,89"),
        ("en", "UYU", None, "−1,234,567.89"),
    ],
)
def test_the_decimal_mark_follows_the_country(language, currency, country, expected):
    assert formats(language, currency, country).number(-1234567.891, 2) == expected


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("en", "3 Sep 2026|3 September 2026|3 Sep|Sep 2026"),
        ("es", "03/09/2026|3 de septiembre de 2026|3 sep|sep 2026"),
    ],
)
def test_dates_are_written_in_the_language(language, expected):
    forms = ("day", "long_day", "short_day", "month")
    written = "|".join(formats(language).day(date(2026, 9, 3), form) for form in forms)
    assert written.replace("\u00a0", " ") == expected


def test_amounts_rates_and_gaps_cannot_be_misread():
    show = spanish().formats
    assert show.money(2.5e9).split() == ["UYU", "2.500", "millones"]
    assert [show.rate(rate) for rate in (3.5, 7300, 0.0001234)] == [
        "3,5000",
        "7.300,00",
        "0,0001234",
    ]
    assert show.percent(-1e-9, signed=True) == "0,00%"
    assert show.level(0.999) == "99,9%"
    assert show.percent(None) == show.money(None) == MoneyScale.fitting(show, [None])(None) == "—"


@pytest.mark.parametrize(
    "values", [[0], [5, 5], [-3e12, 1], [-2, -2], [0.15381, 0.15384], [0, 1e-7]]
)
def test_an_axis_holds_its_values_and_labels_each_tick_differently(values):
    axis = number_axis("", values, spanish().formats)
    assert all(0 <= axis.place(value) <= 100 for value in values)
    assert 2 <= len({label for _, label in axis.ticks}) == len(axis.ticks) <= 8
