"""Each loan's standardised risk weight, by its class, loan-to-value, default and mismatch."""

import numpy as np
import pandas as pd

from ....models.arrays import Booleans, Floats, floats
from ....models.credit.basel import (
    RETAIL_CLASSES,
    STANDARDISED_WEIGHTS,
    mortgage_weight,
    with_mismatch_multiplier,
)
from ....settings import sections
from ..book.security import collateral_worth
from ..book.words import first_that_holds, looked_up
from ..market.today import Market
from .terms import CreditTerms


def standardised_weights(
    terms: CreditTerms, market: Market, credit: sections.Credit, rules: sections.Weights
) -> pd.DataFrame:
    """Return `basis`, `ltv`, `is_unhedged`, and the weight as `plain` and as multiplied."""
    loans, asset_class = terms.book.rows, terms.rows["asset_class"]
    owed, in_default = loans["owed_ccy"] * loans["spot"], loans["in_default"]
    is_mortgage = asset_class == "mortgage"
    house = pd.Series(collateral_worth(loans, market), loans.index)
    has_house = (house > 0) & ~loans["collateral_type"].isin(["liquid", "other"])
    by_ltv = is_mortgage & has_house & ("mortgage" not in credit.standardised_weights)
    ltv = (owed / house).where(by_ltv & ~in_default)

    defaulted = rules.defaulted
    is_provisioned = (loans["provision_held"] / owed).round(9) >= defaulted.provisioned_from
    plain = np.select(
        [in_default & is_mortgage, in_default & is_provisioned, in_default, by_ltv],
        [
            defaulted.mortgage_weight,
            defaulted.provisioned_weight,
            defaulted.weight,
            by_band(floats(ltv), rules),
        ],
        looked_up(asset_class, STANDARDISED_WEIGHTS | credit.standardised_weights),
    )
    is_unhedged = _is_unhedged_retail(terms, market.bank, rules) & ~in_default.to_numpy(bool)
    columns = {
        "basis": first_that_holds({"default": in_default, "ltv": by_ltv}, otherwise="class"),
        "ltv": ltv,
        "is_unhedged": is_unhedged,
        "plain": plain,
        "weight": multiplied(plain, is_unhedged, rules),
    }
    return pd.DataFrame(columns)


def by_band(ltv: Floats, rules: sections.Weights) -> Floats:
    return mortgage_weight(ltv, rules.mortgage_ltvs, rules.mortgage)


def multiplied(plain: Floats, is_unhedged: Booleans, rules: sections.Weights) -> Floats:
    unhedged = rules.unhedged
    return with_mismatch_multiplier(plain, is_unhedged, unhedged.multiplier, unhedged.weight_cap)


def _is_unhedged_retail(
    terms: CreditTerms, bank: sections.Bank, rules: sections.Weights
) -> Booleans:
    """Say which loans are to individuals who earn another currency and hedge too little of it."""
    book = terms.book.rows

    def money(currencies: pd.Series) -> pd.Series:
        foreign = [name for name in currencies.dropna().unique() if bank.is_foreign(name)]
        return currencies.where(currencies.isin(foreign), bank.currency)

    return (
        terms.rows["asset_class"].isin(RETAIL_CLASSES)
        & (money(book["currency"]) != money(book["income_currency"]))
        & (book["hedged_share"].fillna(0) < rules.unhedged.hedged_below)
    ).to_numpy(bool)
