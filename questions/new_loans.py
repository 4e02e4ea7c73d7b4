"""Loans that are not in the book yet: read from a file, and assessed on the run's date."""

from pathlib import Path

import pandas as pd
import pyarrow as pa

from ..settings.errors import DataRefused
from ..tasks.engine.frames import as_frame
from ..tasks.intake.inbox import MAPPING_FILE
from ..warehouse.datasets import LOANS, OBLIGORS
from .published import AskedBank

_TOLERANCES = ["breakeven_rate", "max_depreciation", "debt_capacity"]


def loans_in_file(bank: AskedBank, path: Path) -> pd.DataFrame:
    """Return a file's loans as rows of the latest snapshot, whatever date the file gives."""
    loans, today = bank.get(LOANS), pd.Timestamp(bank.run.as_of)
    read = _accepted_rows(bank, path)
    absent = pa.schema(it for it in LOANS.schema if it.name not in read.column_names)
    rows = as_frame(pa.concat_tables([read, absent.empty_table()], promote_options="default"))
    ids = rows["loan_id"]
    if (is_taken := ids.isin(loans.rows_with("loan_id", ids)["loan_id"]) | ids.duplicated()).any():
        first = rows[is_taken].iloc[0]
        raise DataRefused(
            f'{path.name} was refused: line {first["line"]}, the loan "{first["loan_id"]}" is in '
            "the book already. Give new loans ids of their own."
        )
    book_date = pd.Timestamp(loans.latest or today)
    listed = bank.get(OBLIGORS).rows_with("obligor_id", rows["obligor_id"])
    theirs = listed.set_index("obligor_id").reindex(rows["obligor_id"])
    assessed = assessment_days(rows, theirs.set_axis(rows.index), book_date, today)
    return rows.assign(
        as_of=book_date,
        assessed_on=rows["assessed_on"].fillna(assessed),
        originated_on=rows["originated_on"].fillna(today),
    )


def assessment_days(
    loans: pd.DataFrame, borrowers: pd.DataFrame, book_date: pd.Timestamp, today: pd.Timestamp
) -> pd.Series:
    """A new loan is a new assessment. Only an old client's figures in money keep their own date.

    `borrowers` has, on the loans' index, what was known of each one's borrower.
    """
    own, known = loans[_TOLERANCES].notna(), borrowers[_TOLERANCES].notna()
    has_share = own["max_depreciation"] | known["max_depreciation"]
    by_old_capacity = known["debt_capacity"] & ~own["debt_capacity"] & ~has_share
    is_old = ~own["breakeven_rate"] & (known["breakeven_rate"] | by_old_capacity)
    return borrowers["assessed_on"].fillna(book_date).where(is_old, today)


def mapping_file(bank: AskedBank, path: Path) -> Path | None:
    """Return the `map.toml` beside a file, or else the inbox's."""
    candidates = path.parent / MAPPING_FILE, bank.workspace.inbox / LOANS.name / MAPPING_FILE
    return next(filter(Path.is_file, candidates), None)


def _accepted_rows(bank: AskedBank, path: Path) -> pa.Table:
    # Here, since the readers take as long to import as any other answer does.
    from ..sources.mapping import Mapping, load_mapping
    from ..tasks.intake.acceptance import accept_file

    stated = mapping_file(bank, path)
    mapping = load_mapping(stated, LOANS) if stated else Mapping()
    # The date, the parts and the totals of a mapping are those of the whole book.
    of_this_file = {"as_of": None, "date_from_name": None, "parts": {}, "totals": {}}
    dated = {"constants": mapping.constants | {"as_of": bank.run.as_of.isoformat()}}
    try:
        examined = accept_file(
            path,
            LOANS,
            mapping.model_copy(update=of_this_file | dated),
            bank.settings,
            bank.workspace,
        )
    except DataRefused as refusal:
        if stated:
            hint = f"It was read with {stated}. A {MAPPING_FILE} beside it, even empty, prevails."
            raise DataRefused(f"{refusal}\n{hint}") from None
        raise
    return examined.accepted.rows
