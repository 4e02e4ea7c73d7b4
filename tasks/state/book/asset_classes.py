"""A loan's Basel asset class: the one that the bank states, or else its credit type's."""

import pandas as pd

from ....models.credit.basel import ASSET_CLASSES, RETAIL_CLASSES
from ....settings import sections
from .words import entries_of, looked_up

CLASS_OF_CREDIT_TYPE = {
    "medium": "sme",
    "small": "sme",
    "micro": "sme",
    "consumer": "other_retail",
    "mortgage": "mortgage",
}
"""The other types are corporate."""


def class_of_word(credit: sections.Credit) -> dict[str, str]:
    return {name: name for name in ASSET_CLASSES} | dict(credit.asset_classes)


def is_retail(loans: pd.DataFrame, credit: sections.Credit) -> pd.Series:
    def by(words: pd.Series, classes: dict[str, str]) -> pd.Series:
        return looked_up(words, {word: it in RETAIL_CLASSES for word, it in classes.items()})

    stated = by(loans["asset_class"], entries_of(loans["asset_class"], class_of_word(credit)))
    return stated.fillna(by(loans["credit_type"], CLASS_OF_CREDIT_TYPE)) == 1
