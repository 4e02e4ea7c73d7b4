import ast
import re
from pathlib import Path
from string import Formatter

import pytest

from descalce.reports.language.formats import Formats, MoneyScale, uses_decimal_comma
from descalce.reports.language.messages import translated
from descalce.reports.language.words import LANGUAGES, Words, catalogue
from descalce.reports.page.axes import number_axis
from descalce.reports.workbook.topics import TOPICS
from descalce.tasks.analysis import analyses

ROOT = Path(__file__).parents[2]
FIELD = r"\{(\w+)(?::\w+)?\}"


def spanish(currency="UYU"):
    formats = Formats(
        catalogue("es", "formats"), currency, uses_decimal_comma("es", currency, None)
    )
    return Words("es", formats)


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
    assert {analysis.name for analysis in analyses()} - terms["analysis"].keys() == set()
    figures = {figure.name for analysis in analyses() for figure in analysis.figures}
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


def test_every_translated_message_is_still_worded_so_where_it_is_made():
    """A reworded message would fall back to English without anyone's noticing."""
    makers = ("tasks", "sources", "expectations", "warehouse/tables")
    trees = (ast.parse(path.read_text()) for it in makers for path in (ROOT / it).rglob("*.py"))
    texts = [
        node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)
    ]
    texts += [path.read_text() for path in (ROOT / "settings" / "rules").glob("*.toml")]
    source = "\n".join(text for text in texts if isinstance(text, str))

    def is_made(english):
        pieces = re.split(r"\{[^}]+\}|[,;:.] |fixings ", english)
        return max(pieces, key=len).strip(' ".') in source

    assert [english for english in catalogue("es", "messages") if not is_made(english)] == []


def test_a_translation_uses_only_the_fields_of_its_english():
    for english, translation in catalogue("es", "messages").items():
        assert set(re.findall(FIELD, translation)) <= set(re.findall(FIELD, english))


@pytest.mark.parametrize(
    ("stored", "expected"),
    [
        (
            '1,204 of 48,211 loans have a borrower that is not in the obligors of 2025-12-31, such as "1,5.0"',  # noqa: E501
            "1.204 de 48.211 créditos tienen un deudor que no figura entre los deudores del "
            "31/12/2025, como «1,5.0»",
        ),
        (
            "USD/UYU fixings kept, and flagged: 2025-12-31 (moved +10.0% from the 40.5 of "
            "2025-12-30); and 2 earlier",
            "cotizaciones de USD/UYU dudosas, que se usan igual: 31/12/2025 (varió +10,0% desde el "
            "40,5 del 30/12/2025); y 2 anteriores",
        ),
        (
            'invalid rows set aside: 1,200. The first is line 7, MONEDA: "1.5" is not a currency; '
            "map it under [values.currency]",
            "filas inválidas apartadas: 1.200. La primera: línea 7, MONEDA: «1.5» no es una "
            "moneda; indique su equivalente en [values.currency]",
        ),
        (
            "USD/UYU fixings set aside: 2025-12-31 (about 1,000 times the 4.5e-05 of 2025-12-30; "
            'if it is real, add "USD/UYU 2025-12-31" to accept, under [fixings]); and 2 earlier',
            "cotizaciones de USD/UYU apartadas: 31/12/2025 (unas 1.000 veces el 4,5e-05 del "
            '30/12/2025; si es real, agregue "USD/UYU 2025-12-31" a accept, en [fixings]); y 2 '
            "anteriores",
        ),
        (
            'line 2, capital: "-5" is not above zero (3 such rows)',
            "línea 2, capital: «-5» no es mayor que cero (3 filas así)",
        ),
        (
            "Banco X gave no USD/UYU from 2025-12-01 to 2025-12-31: HTTP 503, after 3 attempts",
            "Banco X no entregó USD/UYU del 01/12/2025 al 31/12/2025: HTTP 503, tras 3 intentos",
        ),
        ("the moon is 1,000.5 miles nearer", "the moon is 1,000.5 miles nearer [en inglés]"),
        (
            "the backtest leaves out 3 days: the moon is nearer",
            "el backtesting omite 3 días: the moon is nearer [en inglés]",
        ),
    ],
)
def test_a_stored_message_is_translated_or_marked(stored, expected):
    assert translated(spanish(), stored) == expected


@pytest.mark.parametrize(
    ("language", "currency", "country", "expected"),
    [
        ("es", "UYU", None, "−1.234.567,89"),
        ("es", "PEN", None, "−1,234,567.89"),
        ("es", "MXN", None, "−1,234,567.89"),
        ("es", "USD", "EC", "−1.234.567,89"),
        ("en", "UYU", None, "−1,234,567.89"),
    ],
)
def test_the_decimal_mark_follows_the_country(language, currency, country, expected):
    formats = Formats({}, currency, uses_decimal_comma(language, currency, country))
    assert formats.number(-1234567.891, 2) == expected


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
