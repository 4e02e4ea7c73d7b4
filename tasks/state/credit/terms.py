"""Each loan's LGD, asset class and life, as the credit models read them."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from ....models.arrays import Floats, Integers
from ....models.mismatch.valuation import average_life
from ....settings import sections
from ....settings.messages import Message
from ...engine.batches import Batches
from ...engine.nodes import shared
from ..book.asset_classes import CLASS_OF_CREDIT_TYPE, class_of_word
from ..book.loans import LoanBook
from ..book.security import loss_given_default
from ..book.words import translated, warn_of_unknown_words, word_counts


@dataclass(frozen=True, eq=False)
class CreditTerms:
    book: LoanBook
    rows: pd.DataFrame
    """`lgd`, `lgd_source`, `asset_class` and `asset_class_source`, on the book's index."""
    irb_maturity: float | None
    average_lives: Floats
    borrower: Integers
    """Each loan's borrower or pool, numbered from zero."""

    @property
    def irb_maturities(self) -> Floats:
        lives = self.average_lives
        return lives if self.irb_maturity is None else 0 * lives + self.irb_maturity


@shared(version=2)
def credit_terms(books: Batches[LoanBook], credit: sections.Credit) -> Batches[CreditTerms]:
    classes = class_of_word(credit)
    counts = books.added(lambda book: word_counts(book.rows["asset_class"]))
    warn_of_unknown_words(counts, classes, Message("counted_as_corporate"))
    return books.kept(partial(_terms, classes, credit))


def _terms(classes: dict[str, str], credit: sections.Credit, book: LoanBook) -> CreditTerms:
    loans = book.rows
    stated = translated(loans["asset_class"], classes).astype("str")
    by_type = loans["credit_type"].dropna().map(CLASS_OF_CREDIT_TYPE).astype("str")
    rows = {
        "lgd": loss_given_default(loans, loans["covered"]),
        "lgd_source": loans["lgd_source"],
        "asset_class": stated.fillna(by_type).fillna("corporate"),
        "asset_class_source": pd.Series("stated", stated.index).mask(stated.isna(), "assumed"),
    }
    lives = average_life(book.schedule(loans))
    return CreditTerms(book, pd.DataFrame(rows), credit.irb_maturity, lives, _borrowers(loans))


def _borrowers(rows: pd.DataFrame) -> Integers:
    """Pooled rows are loans to the same borrowers if their id, count, rating and segment agree."""
    number = pd.factorize(rows["obligor_id"])[0]
    if (is_pooled := (rows["borrowers"] > 1).to_numpy()).any():
        keys = ["obligor_id", "borrowers", "rating", "segment"]
        pool = rows[keys][is_pooled].groupby(keys, dropna=False, sort=False).ngroup()
        number[is_pooled] = len(rows) + pool.to_numpy()
        return pd.factorize(number)[0]
    return number
