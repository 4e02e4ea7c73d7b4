"""A proposed loan, put in the book of its borrower's group."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ..settings.errors import SettingsError
from ..settings.sections.credit import Credit
from ..tasks.engine.frames import as_frame
from ..tasks.state.book.loans import LoanBook
from ..tasks.state.market.today import Market
from ..warehouse.datasets import BORROWER_COLUMNS, LOANS
from .new_loans import assessment_days
from .one_group import group_rows, with_only
from .published import AskedBank

PROPOSED = "(proposed)"
"""The loan's id, and a new borrower's."""
NO_RATING = ""
_OF_BORROWER = [column.name for column in BORROWER_COLUMNS]


class Proposal:
    """Columns of `loans`. A known `obligor_id` fills the rest from its borrower."""

    def __init__(self, whole: AskedBank, terms: dict[str, Any]) -> None:
        self._whole, obligor = whole, terms.get("obligor_id")
        self._loans, self._obligors = group_rows(whole, obligor)
        theirs = self._loans[self._loans["obligor_id"] == obligor]
        is_listed = self._obligors["obligor_id"] == obligor
        if obligor and theirs.empty and not is_listed.any():
            raise SettingsError(
                f'There is no borrower "{obligor}" in this run\'s loans or obligors.'
            )

        known = self._known_of(theirs, self._obligors[is_listed])
        if "max_depreciation" in terms and "breakeven_rate" not in terms:
            # A rate would prevail over the tolerance that is asked about.
            known["breakeven_rate"] = np.nan
            self._obligors.loc[is_listed, "breakeven_rate"] = np.nan
        today = pd.Timestamp(whole.run.as_of)
        usual = {
            "as_of": today,
            "loan_id": PROPOSED,
            "obligor_id": PROPOSED,
            "provision": 0.0,
            "rating": _rating(terms.get("rating"), theirs, whole.settings.credit),
        }
        book_date = pd.Timestamp(whole.get(LOANS).latest or today)
        assessed = assessment_days(_as_rows(terms), known, book_date, today).iat[0]
        inherited = {str(name): value for name, value in known.iloc[0].dropna().items()}
        self.terms = inherited | usual | terms | {"assessed_on": assessed}
        self.owes_in_default = self._owes_in_default(obligor) if len(theirs) else False

    def bank(self, **changed: Any) -> AskedBank:
        """Return the group's bank with the loan made, on terms that may be `changed`."""
        # A book has one date, from which its payments are counted.
        held = self._loans.assign(as_of=self.terms["as_of"])
        loans = pd.concat([_as_rows(self.terms | changed), held], ignore_index=True)
        return with_only(self._whole, loans, self._obligors)

    def _known_of(self, loans: pd.DataFrame, listed: pd.DataFrame) -> pd.DataFrame:
        """Return a row of what the borrower's largest loan says of it, or else its own row."""
        sizes = loans["balance"] * self._whole.get(Market).spots(loans["currency"])
        largest = loans.iloc[np.argsort(-sizes.to_numpy())[:1]]
        stated = pd.concat([largest[_OF_BORROWER], listed[_OF_BORROWER]], ignore_index=True)
        return stated.bfill().reindex([0])

    def _owes_in_default(self, obligor: str | None) -> bool:
        rows = with_only(self._whole, self._loans, self._obligors).get(LoanBook).rows
        return bool((rows["in_default"] & (rows["obligor_id"] == obligor)).any())


def _as_rows(terms: dict[str, Any]) -> pd.DataFrame:
    return as_frame(pa.Table.from_pylist([terms], LOANS.schema))


def _rating(asked: str | None, theirs: pd.DataFrame, credit: Credit) -> str:
    """Return the rating that is asked for, or else the borrower's worst."""
    if asked not in (None, *credit.ratings, *credit.withdrawn):
        raise SettingsError(f'"{asked}" is not one of {", ".join(credit.ratings)}.')
    held = [it for it in (*credit.withdrawn, *credit.ratings) if it in theirs["rating"].to_numpy()]
    rating = asked or (held[-1] if held else NO_RATING)
    if rating in credit.defaults:
        whose = f'"{rating}"' if asked else f'The borrower is rated "{rating}", which'
        raise SettingsError(f"{whose} means default: no spread pays for such a loan.")
    return rating
