"""What each sector loses in default, and how much of that rests on `credit.sector_lgd`."""

import pandas as pd

from ...settings import sections
from ...settings.industries import RECOVERIES
from ...settings.messages import Message
from ...warehouse.datasets import LOANS
from ...warehouse.tables.credit import SECTOR_LGD
from ..engine.batches import Batches
from ..engine.checks import warn
from ..engine.nodes import analysis
from ..state.book.loans import LoanBook
from ..state.book.security import loss_given_default, sector_lgds
from ..state.book.words import entries_of


@analysis(version=1, writes=SECTOR_LGD, needs=[LOANS])
def sector_lgd(books: Batches[LoanBook], credit: sections.Credit) -> pd.DataFrame:
    sectors = books.added(lambda book: _totals(book.rows)).reset_index()
    named = entries_of(sectors["sector"], {name: name for name in credit.sector_lgd})
    for name in sorted(credit.sector_lgd.keys() - named.values()):
        warn("sector_lgd", Message("sector_not_in_book", sector=name))
    sectors = sectors[sectors["exposure"] > 0]
    stated = sector_lgds(sectors["sector"], credit)
    published = {
        sector: {"industry": it, "recovery_sd": recovery.sd, "defaults": recovery.defaults}
        for sector, name in named.items()
        if isinstance(it := credit.sector_lgd[name], str) and (recovery := RECOVERIES[it])
    }
    columns = ["industry", "recovery_sd", "defaults"]
    return sectors.assign(
        lgd=(sectors["lost"] / sectors["exposure"]).clip(upper=1),
        sector_lgd=stated,
        resting_exposure=sectors["resting_exposure"] * stated.notna(),
    ).join(pd.DataFrame(list(published.values()), list(published), columns), on="sector")


def _totals(loans: pd.DataFrame) -> pd.DataFrame:
    exposure = loans["exposure"] * loans["is_performing"]
    amounts = {
        "exposure": exposure,
        "lost": exposure * loss_given_default(loans, loans["covered"]),
        "resting_exposure": exposure * loans["lgd_source"].isin(["sector", "collateral"]),
    }
    return pd.DataFrame(amounts).groupby(loans["sector"]).sum()
