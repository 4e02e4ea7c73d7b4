"""Each loan's LGD, asset class and life, as the credit models read them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd

from ....models.arrays import Floats
from ....models.credit.basel import ASSET_CLASSES
from ....models.mismatch.valuation import average_life
from ....settings import sections
from ....settings.errors import nearest
from ....settings.messages import Message
from ...engine.checks import warn
from ...engine.memo import memoised
from ...engine.nodes import shared
from ..book.loans import LoanBook

T = TypeVar("T")

SENIORITY_LGD = {
    "bank": 0.155,
    "senior_secured": 0.343,
    "senior_unsecured": 0.507,
    "senior_subordinated": 0.632,
    "subordinated": 0.739,
    "junior_subordinated": 0.864,
}
"""One minus Standard & Poor's mean recoveries, from Palacios, section 2.7, table 1."""

_LISTED = 5


@dataclass(frozen=True, eq=False)
class CreditTerms:
    book: LoanBook
    rows: pd.DataFrame
    """`lgd`, `lgd_source`, `asset_class` and `asset_class_source`, on the book's index."""
    irb_maturity: float | None

    @property
    @memoised
    def average_lives(self) -> Floats:
        return average_life(self.book.schedule(self.book.rows))

    @property
    def irb_maturities(self) -> Floats:
        lives = self.average_lives
        return lives if self.irb_maturity is None else 0 * lives + self.irb_maturity


@shared(version=1)
def credit_terms(book: LoanBook, credit: sections.Credit) -> CreditTerms:
    """The LGD is the loan's own, else its seniority's, else the setting."""
    loans = book.rows
    by_seniority = _looked_up(
        loans["seniority"].where(loans["lgd"].isna()),
        SENIORITY_LGD | credit.seniority_lgd,
        Message("default_lgd_taken", lgd=credit.lgd),
    ).astype(float)
    source = pd.Series("assumed", loans.index).mask(by_seniority.notna(), "seniority")
    classes = {name: name for name in ASSET_CLASSES} | credit.asset_classes
    stated = _looked_up(loans["asset_class"], classes, Message("counted_as_corporate")).astype(
        "str"
    )
    rows = {
        "lgd": loans["lgd"].fillna(by_seniority).fillna(credit.lgd),
        "lgd_source": source.mask(loans["lgd"].notna(), "loan"),
        "asset_class": stated.fillna("corporate"),
        "asset_class_source": pd.Series("stated", stated.index).mask(stated.isna(), "assumed"),
    }
    return CreditTerms(book, pd.DataFrame(rows), credit.irb_maturity)


def _looked_up(words: pd.Series, table: Mapping[str, T], remedy: str) -> pd.Series:
    """Translate free text, whatever its case and spacing, and warn of what the table lacks."""
    known = {_plain(word): value for word, value in table.items()}
    counts = words.value_counts().sort_index()
    found = {word: known[_plain(word)] for word in counts.index if _plain(word) in known}
    strangers = counts.drop(list(found)).sort_values(ascending=False, kind="stable")
    if not strangers.empty:
        listed: str | list[str] = [
            Message("unknown_word", word=word, nearest=near)
            if (near := nearest(_plain(word), table))
            else f'"{word}"'
            for word in strangers.index[:_LISTED]
        ]
        if len(strangers) > _LISTED:
            listed = Message("and_more", items=listed, more=len(strangers) - _LISTED)
        counts = {"some": strangers.sum(), "all": len(words), "field": words.name}
        warn(
            f"unknown_{words.name}", Message("unknown_words", words=listed, remedy=remedy, **counts)
        )
    return words.map(found)


def _plain(word: str) -> str:
    return re.sub(r"[\s_-]+", "_", word.strip().casefold())
