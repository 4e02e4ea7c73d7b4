"""The loan book as the credit models read it. Everything here is in the order of `loan_book`."""

import re
from collections.abc import Mapping
from typing import TypeVar

import pandas as pd

from ...models.arrays import Floats
from ...models.credit.basel import ASSET_CLASSES
from ...models.mismatch.valuation import average_life
from ...settings.errors import suggestion
from ..context import RunContext, once_a_run
from ..inputs.book import loan_book, repayment_schedule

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


@once_a_run
def loan_lgds(run: RunContext) -> pd.DataFrame:
    """Return `lgd` and `lgd_source`: the loan's own, else its seniority's, else the setting."""
    book, credit = loan_book(run), run.settings.credit
    by_seniority = _looked_up(
        run,
        book["seniority"].where(book["lgd"].isna()),
        SENIORITY_LGD | credit.seniority_lgd,
        f"Those loans take an LGD of {credit.lgd:g}: give theirs in credit.seniority_lgd",
    ).astype(float)
    source = pd.Series("assumed", book.index).mask(by_seniority.notna(), "seniority")
    return pd.DataFrame(
        {
            "lgd": book["lgd"].fillna(by_seniority).fillna(credit.lgd),
            "lgd_source": source.mask(book["lgd"].notna(), "loan"),
        }
    )


@once_a_run
def asset_classes(run: RunContext) -> pd.DataFrame:
    """Return `asset_class`, as Basel names it, and `asset_class_source`."""
    stated = _looked_up(
        run,
        loan_book(run)["asset_class"],
        {name: name for name in ASSET_CLASSES} | run.settings.credit.asset_classes,
        "Those loans count as corporate: give their class in credit.asset_classes",
    ).astype("str")
    return pd.DataFrame(
        {
            "asset_class": stated.fillna("corporate"),
            "asset_class_source": pd.Series("stated", stated.index).mask(stated.isna(), "assumed"),
        }
    )


@once_a_run
def average_lives(run: RunContext) -> Floats:
    return average_life(repayment_schedule(run, loan_book(run)))


def life_sources(run: RunContext) -> pd.Series:
    book = loan_book(run)
    source = pd.Series("schedule", book.index).mask(book["amortisation"].isna(), "assumed_bullet")
    return source.mask(book["is_open_ended"], "open_ended")


def _looked_up(run: RunContext, words: pd.Series, table: Mapping[str, T], remedy: str) -> pd.Series:
    """Translate free text, whatever its case and spacing, and warn of what the table lacks."""
    known = {_plain(word): value for word, value in table.items()}
    counts = words.value_counts().sort_index()
    found = {word: known[_plain(word)] for word in counts.index if _plain(word) in known}
    strangers = counts.drop(list(found)).sort_values(ascending=False, kind="stable")
    if not strangers.empty:
        listed = ", ".join(
            f'"{word}" ({suggestion(_plain(word), table)})' for word in strangers.index[:_LISTED]
        )
        more = f" and {len(strangers) - _LISTED:,} more" if len(strangers) > _LISTED else ""
        run.warn(
            f"unknown_{words.name}",
            f"{strangers.sum():,} of {len(words):,} loans have an unknown {words.name}: "
            f"{listed}{more}. {remedy}",
        )
    return words.map(found)


def _plain(word: str) -> str:
    return re.sub(r"[\s_-]+", "_", word.strip().casefold())
