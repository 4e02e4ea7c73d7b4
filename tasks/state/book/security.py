"""What stands behind a loan: its collateral and its provision, and so its loss in default."""

import numpy as np
import pandas as pd

from ....models.arrays import Floats
from ....settings import sections
from ....settings.messages import Message
from ..market.today import Market
from .words import entries_of, first_that_holds, looked_up, translated, warn_of_unknown_words

SENIORITY_LGD = {
    "bank": 0.155,
    "senior_secured": 0.343,
    "senior_unsecured": 0.507,
    "senior_subordinated": 0.632,
    "subordinated": 0.739,
    "junior_subordinated": 0.864,
}
"""One minus Standard & Poor's mean recoveries, from Palacios, section 2.7, table 1."""

LEAST_SECURED_LGD = 0.05


def with_security(loans: pd.DataFrame, market: Market, credit: sections.Credit) -> pd.DataFrame:
    """Add `provision_held`, `cover_ccy`, `covered`, `unsecured_lgd` and `lgd_source`."""
    haircut = looked_up(loans["collateral_type"], dict(credit.haircuts))
    worth = loans["collateral_value"].fillna(0) * (1 - haircut.fillna(credit.haircuts.other))
    is_secured, is_stated = loans["collateral_value"] > 0, loans["lgd"].notna()
    lgds = SENIORITY_LGD | credit.seniority_lgd
    by_seniority = translated(seniorities(loans), lgds).astype(float)
    by_sector = sector_lgds(loans["sector"], credit)
    sources = {
        "loan": is_stated,
        "collateral": is_secured,
        "seniority": by_seniority.notna(),
        "sector": by_sector.notna(),
    }
    loans = loans.assign(
        provision_held=provisions(loans, market, loans["spot"].to_numpy()),
        cover_ccy=worth,
        unsecured_lgd=loans["lgd"].fillna(by_seniority).fillna(by_sector).fillna(credit.lgd),
        lgd_source=first_that_holds(sources, otherwise="assumed"),
    )
    return loans.assign(covered=covered_share(loans, market, loans["exposure"].to_numpy()))


def seniorities(loans: pd.DataFrame) -> pd.Series:
    """Return `seniority` where it decides the LGD: with no `lgd` and no collateral."""
    return loans["seniority"].where(loans["lgd"].isna() & ~(loans["collateral_value"] > 0))


def warn_of_unknown_seniorities(counts: pd.Series, credit: sections.Credit) -> None:
    code = "sector_lgd_taken" if credit.sector_lgd else "default_lgd_taken"
    remedy = Message(code, lgd=credit.lgd)
    warn_of_unknown_words(counts, SENIORITY_LGD | credit.seniority_lgd, remedy)


def sector_lgds(sectors: pd.Series, credit: sections.Credit) -> pd.Series:
    """Return the LGD that `credit.sector_lgd` gives each of these sectors, or NaN."""
    return looked_up(sectors, entries_of(sectors, credit.lgd_by_sector))


def provisions(loans: pd.DataFrame, market: Market, spots: Floats) -> Floats:
    """Return each loan's provision in local money. `spots` price the loans' own currencies."""
    held = np.nan_to_num(loans["provision"].to_numpy(float))
    return held * _prices(loans["provision_currency"], market, otherwise=spots)


def collateral_worth(loans: pd.DataFrame, market: Market) -> Floats:
    """Return each loan's `collateral_value` in local money, with no haircut."""
    stated = np.nan_to_num(loans["collateral_value"].to_numpy(float))
    return stated * _prices(loans["collateral_currency"], market, 1.0)


def cover(loans: pd.DataFrame, market: Market) -> Floats:
    """Return what each loan's collateral is worth after its haircut, in local money."""
    return loans["cover_ccy"].to_numpy() * _prices(loans["collateral_currency"], market, 1.0)


def covered_share(loans: pd.DataFrame, market: Market, exposure: Floats) -> Floats:
    """Return c = min(1, collateral/exposure), for an `exposure` in local money in this market."""
    worth = cover(loans, market)
    return np.minimum(np.divide(worth, exposure, out=np.sign(worth), where=exposure > 0), 1.0)


def loss_given_default(loans: pd.DataFrame, covered: Floats | pd.Series) -> Floats:
    """A stated `lgd` is all-in. Otherwise collateral takes its share off the unsecured one."""
    unsecured = loans["unsecured_lgd"].to_numpy(float)
    secured = np.maximum((1 - covered) * unsecured, np.minimum(unsecured, LEAST_SECURED_LGD))
    return np.where(loans["lgd"].isna(), secured, unsecured)


def _prices(currencies: pd.Series, market: Market, otherwise: Floats | float) -> Floats:
    if not (is_named := currencies.notna().to_numpy()).any():
        return np.broadcast_to(otherwise, len(currencies))
    return np.where(is_named, market.spots(currencies.fillna(market.local)), otherwise)
