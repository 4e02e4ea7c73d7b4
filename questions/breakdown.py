"""A scenario's losses, added up by the values of a column of the book."""

from contextlib import suppress

import numpy as np
import pandas as pd

from ..models.expected.credit import losses_by_loan
from ..models.expected.loans import Loans
from ..models.expected.pools import pooled_with_places
from ..tasks.engine.batches import Batches, added
from ..tasks.engine.nodes import Skipped
from ..tasks.state.book.loans import LoanBook
from ..tasks.state.book.splitting import LoanRows
from ..tasks.state.expected.book import ExpectedBook, ExpectedSetting
from ..warehouse.tables.credit import NOT_STATED
from .conditions import book_column
from .published import AskedBank

_COLUMNS = ["exposure", "credit_loss", "option_loss"]


def labels_of(bank: AskedBank, column: str) -> Batches[pd.Series]:
    """Return each loan's value of a column, or refuse a column that the book lacks."""
    local = bank.settings.bank.currency

    def labels(book: LoanBook, stated: LoanRows) -> pd.Series:
        return book_column(column, local, book, stated).rename(column)

    return bank.get(Batches[LoanBook]).kept(labels, bank.get(Batches[LoanRows]))


def losses_by(
    bank: AskedBank, labels: Batches[pd.Series], scenario: str, stressed: pd.DataFrame | None
) -> pd.DataFrame:
    """`stressed` has the option view's loans, on the book's index. A missing view gives NaN."""
    lost = None if stressed is None else stressed["loss"].astype(float)

    def sums(label: pd.Series, book: LoanBook) -> pd.DataFrame:
        own = np.nan if lost is None else lost.reindex(label.index, fill_value=0.0)
        loans = book.rows[["exposure"]].assign(option_loss=own)
        return loans.groupby(label, dropna=False).sum(skipna=False)

    totals = labels.added(sums, bank.get(Batches[LoanBook]))
    with suppress(Skipped):
        by_label = _credit_losses(bank, labels, scenario)
        totals["credit_loss"] = by_label.reindex(totals.index, fill_value=0.0)
    totals.index = totals.index.astype(object).fillna(NOT_STATED)
    return totals.reindex(columns=_COLUMNS).sort_values(
        [*_COLUMNS[1:], "exposure"], ascending=False
    )


def _credit_losses(bank: AskedBank, labels: Batches[pd.Series], scenario: str) -> pd.Series:
    """A path is the whole book's, so each batch says what share of each pool a label has."""

    def shares(book: ExpectedBook, label: pd.Series) -> tuple[Loans, pd.Series]:
        pools, place = pooled_with_places(book.loans)
        share = book.rows["exposure"] / np.where(pools.exposure > 0, pools.exposure, 1)[place]
        return pools, share.groupby([place, label[share.index]], dropna=False).sum()

    pools, held = zip(*bank.get(Batches[ExpectedBook]).map(shares, labels), strict=True)
    book = bank.get(ExpectedSetting)
    terms = book.start, book.fit.sensitivities, book.scenarios[scenario]
    lost = losses_by_loan(Loans.joined(pools), *terms)
    by_batch = np.split(lost, np.cumsum([len(each) for each in pools]))
    return added(
        [
            (share * own[share.index.get_level_values(0)]).groupby(level=1, dropna=False).sum()
            for share, own in zip(held, by_batch, strict=False)
        ]
    )
