"""Credit risk: the book, the five models at the highest confidence, and concentration."""

from ...warehouse.tables.credit import CONCENTRATION, CREDIT_BOOK, CREDIT_LOSS
from ..stored_run import StoredRun
from ..text_table import aligned, percent


def lines(run: StoredRun) -> list[str]:
    return [*_book(run), *_losses(run), *_concentration(run)]


def _book(run: StoredRun) -> list[str]:
    if not run.rows(CREDIT_BOOK):
        return []
    performing, defaulted = (
        run.total(CREDIT_BOOK, "exposure", status=status) for status in ("performing", "default")
    )
    said = [f"Performing {run.money(performing)}; in default, apart, {run.money(defaulted)}"]
    assumed = [
        f"the {name.upper()} of {percent(amount / performing, 1)}"
        for name in ("pd", "lgd")
        if (amount := run.total(CREDIT_BOOK, f"assumed_{name}_exposure", status="performing"))
    ]
    if assumed:
        said.append(f"Assumed: {' and '.join(assumed)} of performing exposure")
    return said


def _losses(run: StoredRun) -> list[str]:
    if not (rows := run.rows(CREDIT_LOSS)):
        return []
    confidence = max(row["confidence"] for row in rows)
    table = [
        (
            row["model"],
            *(f"{round(row[name]):,}" for name in ("expected_loss", "var", "es")),
            "" if row["standard_error"] is None else f"{round(row['standard_error']):,}",
        )
        for row in rows
        if row["confidence"] == confidence
    ]
    heading = (f"One year, {100 * confidence:g}%", "expected loss", "VaR", "ES", "VaR's error")
    return [*aligned([heading, *table]), "The normal model understates the tail"]


def _concentration(run: StoredRun) -> list[str]:
    rows = run.rows(CONCENTRATION, dimension="book")
    book = min(rows, key=lambda row: row["confidence"], default=None)
    if book is None or not book["exposure"]:
        return []
    largest = f"Largest borrower or group {run.money(book['largest_exposure'])}"
    if book["obligor_limit"] is not None:
        largest += f", against a limit of {run.money(book['obligor_limit'])}"
    return [
        largest,
        f"Herfindahl {book['herfindahl']:.3g}; 60% is owed by {book['borrowers_to_60']:,} of "
        f"{book['borrowers']:,} borrowers or groups",
    ]
