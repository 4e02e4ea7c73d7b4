"""Write a book in random spellings, and read it back."""

import csv
import io
from contextlib import suppress
from datetime import date

from hypothesis import given, settings
from hypothesis import strategies as st

from descalce.sources.journal import Unreadable

MONTHS = ["Ene", "Feb", "Mar", "Abr", "May", "Jun", "Jul", "Ago", "Set", "Oct", "Nov", "Dic"]
DATES = [
    ("ymd", date.isoformat),
    ("ymd", lambda day: f"{day:%Y%m%d}"),
    ("ymd", lambda day: str((day - date(1899, 12, 30)).days)),
    ("dmy", lambda day: f"{day:%d/%m/%Y}"),
    ("dmy", lambda day: f"{day:%d%m%Y}"),
    ("dmy", lambda day: f"{day:%d-%m-%y}"),
    ("dmy", lambda day: f"{day:%d}.{MONTHS[day.month - 1]}.{day:%y}"),
    ("mdy", lambda day: f"{day.month}/{day.day}/{day.year} 12:00:00 AM"),
]
HEADERS = [
    ["as_of", "loan_id", "obligor_id", "currency", "balance", "maturity_date", "rating"],
    ["FECHA", "Nº Préstamo", "Deudor", "Moneda", "Saldo", "Fecha de vencimiento", "Calificación"],
    ["DataBase", "Contrato", "Cliente", "Moeda", "Saldo Devedor", "Vencimento", "Classificação"],
]
AS_OF = date(2025, 6, 12)
ids = st.text("0123456789ENAOñ", min_size=1, max_size=6)
cents = st.integers(-(10**11), 10**11) | st.integers(1, 999).map(lambda n: n * 100_000)
loans = st.tuples(ids, ids, cents, st.dates(AS_OF, date(2060, 1, 1)))
quick = settings(max_examples=80, deadline=None, derandomize=True, database=None)


@st.composite
def written_books(draw):
    book = draw(st.lists(loans, min_size=1, max_size=5))
    order, write_date = draw(st.sampled_from(DATES))
    decimal, group = draw(st.sampled_from([".,", ",.", ", ", ".'", (".", ""), (",", "")]))
    negative = draw(st.sampled_from(["-{}", "({})", "{}-"]))
    symbol = draw(st.sampled_from(["", "US$ ", "$"]))
    separator = draw(st.sampled_from(",;\t|"))
    # In a comma-separated file, a bare 250.000 is two hundred and fifty by convention.
    trim = draw(st.booleans()) and not (separator == "," and group == ".")

    def write_amount(cents):
        digits = f"{abs(cents) // 100:,}".replace(",", group)
        digits += "" if trim and cents % 100 == 0 else f"{decimal}{abs(cents) % 100:02}"
        return negative.format(symbol + digits) if cents < 0 else symbol + digits

    rows = [draw(st.sampled_from(HEADERS))] + [
        [write_date(AS_OF), loan, obligor, "USD", write_amount(cents), write_date(due), "A"]
        for loan, obligor, cents, due in book
    ]
    shuffled = draw(st.permutations(range(7)))
    text = io.StringIO()
    text.write(draw(st.sampled_from(["", "Cartera, junio\n\n", f"sep={separator}\n"])))
    csv.writer(
        text,
        delimiter=separator,
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
        lineterminator=draw(st.sampled_from(["\n", "\r\n"])),
    ).writerows([row[at] for at in shuffled] for row in rows)
    text.write(draw(st.sampled_from(["", "\nFuente: sistema central\n"])))
    data = text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "cp1252", "utf-16"])))
    expected = [(AS_OF, loan, who, "USD", cents / 100, due, "A") for loan, who, cents, due in book]
    return data, {"date_order": order, "decimal": decimal}, expected


@quick
@given(written_books())
def test_a_book_is_read_right_or_names_the_option_that_gets_it_right(read, written):
    data, options, expected = written
    try:
        found = read(data)
    except Unreadable as refusal:
        cause = str(refusal)
        found = read(data, **options)
        assert "--decimal" in cause or "--date-order" in cause
    assert [tuple(row.values())[:7] for row in found.rows] == expected


@quick
@given(written_books(), st.data())
def test_damage_gives_a_refusal_or_an_account_of_each_row_and_never_a_crash(read, written, data):
    content, options, _ = written
    start = data.draw(st.integers(0, len(content)))
    noise = data.draw(st.sampled_from([b"", b'"', b"\n", b",", b";;", b"\xff", b"\x00", b"-"]))
    damaged = content[:start] + noise + content[start + data.draw(st.sampled_from([0, 3, 999])) :]
    with suppress(Unreadable):
        found = read(damaged, **options)
        lines = found["line"] + [line for line, _, _ in found.faults + found.left_out]
        assert len(set(lines)) == len(lines) > 0
