"""The made-up bank's borrowers, and three years of their ratings."""

from datetime import date

import numpy as np
import pandas as pd

RATINGS = ["AAA", "AA", "A", "BBB", "BB", "B", "CCC", "D"]
_FIRST_RATINGS = [0.02, 0.06, 0.17, 0.30, 0.27, 0.14, 0.04, 0.0]
_YEARLY_DEFAULTS = np.array([0.0003, 0.0006, 0.0015, 0.004, 0.015, 0.05, 0.2, 0.0])
_YEARLY_DOWNGRADES, _YEARLY_UPGRADES, _YEARLY_WITHDRAWALS = 0.10, 0.06, 0.03

# Each segment's share of borrowers, its median loan in pesos, and how often it borrows dollars.
SEGMENTS = pd.DataFrame(
    {"share": [0.06, 0.44, 0.5], "median": [30e6, 3e6, 6e5], "dollar_share": [0.55, 0.5, 0.35]},
    index=["corporate", "sme", "retail"],
)
_SECTORS = {
    "manufacturing": 0.22, "commerce": 0.26, "construction": 0.14, "agriculture": 0.12,
    "tourism": 0.08, "services": 0.18,
}  # fmt: skip
_EXPORTING = ["manufacturing", "agriculture", "tourism"]
_TOLERANCES = {0.2: 0.1, 0.3: 0.15, 0.4: 0.2, 0.6: 0.3, 0.8: 0.15, 1.0: 0.1}
_REGIONS = {"north": 0.3, "centre": 0.38, "west": 0.2, "south": 0.12}


def make_borrowers(random: np.random.Generator, count: int, assessed_by: date) -> pd.DataFrame:
    def drawn(shares: dict[str, float] | dict[float, float]) -> np.ndarray:
        return random.choice(list(shares), count, p=list(shares.values()))

    def some(share: float) -> np.ndarray:
        return random.random(count) < share

    segment = pd.Series(random.choice(SEGMENTS.index, count, p=SEGMENTS["share"]))
    is_firm = segment != "retail"
    sector = pd.Series(drawn(_SECTORS)).where(is_firm, "households")
    earns_dollars = sector.isin(_EXPORTING) & some(0.5)
    is_assessed = some(0.85)
    assessed_on = np.datetime64(assessed_by) - random.integers(0, 330, count)
    groups = pd.Series(random.integers(0, max(count // 100, 1), count)).map("G{:04}".format)
    return pd.DataFrame(
        {
            "obligor_id": pd.Series(np.arange(count) + 1).map("B{:06}".format),
            "group_id": groups.where((segment == "corporate") & some(0.4)),
            "sector": sector,
            "region": drawn(_REGIONS),
            "segment": segment,
            "asset_class": np.where(is_firm, "corporate", "other_retail"),
            "income_currency": np.where(earns_dollars, "USD", "MXN"),
            "max_depreciation": pd.Series(drawn(_TOLERANCES)).where(is_assessed),
            "assessed_on": pd.Series(assessed_on).where(is_assessed),
            "hedged_share": pd.Series(np.full(count, 0.5)).where(is_firm & some(0.1)),
        }
    )


def with_accounts(
    random: np.random.Generator, borrowers: pd.DataFrame, debt: pd.Series, dollar: float
) -> pd.DataFrame:
    """Give traders their costs and listed firms their shares. `debt` is by borrower, in pesos."""
    count, earns_dollars = len(borrowers), borrowers["income_currency"] == "USD"
    owed = borrowers["obligor_id"].map(debt).astype(float) / np.where(earns_dollars, dollar, 1)
    assets = owed * random.uniform(1.5, 3, count)
    margin = (assets - owed) / random.uniform(1.2, 1.9, count)
    is_exporter = earns_dollars & (random.random(count) < 0.5)
    is_importer = (borrowers["sector"] == "commerce") & (random.random(count) < 0.25)
    is_listed = (borrowers["segment"] == "corporate") & (random.random(count) < 0.2)
    is_listed.iloc[0] = True
    return borrowers.assign(
        assets=assets.where(is_exporter | is_importer).round(),
        local_costs=(margin * dollar).where(is_exporter).round(),
        foreign_costs=(margin / dollar).where(is_importer).round(),
        debt=owed.where(is_exporter | is_importer | is_listed).round(),
        equity=(assets - owed).where(is_listed).round(),
        equity_volatility=pd.Series(random.uniform(0.25, 0.7, count)).where(is_listed).round(2),
        spread=pd.Series(random.uniform(0.005, 0.04, count)).where(is_listed).round(4),
    )


def rating_history(random: np.random.Generator, ids: pd.Series, months: list[date]) -> pd.DataFrame:
    """Return each borrower's first rating and its changes. Some end withdrawn, as `NR`."""
    default, withdrawn = len(RATINGS) - 1, len(RATINGS)
    names = np.array([*RATINGS, "NR"])
    state = random.choice(len(RATINGS), len(ids), p=_FIRST_RATINGS)
    events = [pd.DataFrame({"date": months[0], "obligor_id": ids, "rating": names[state]})]
    for month in months[1:]:
        chances = [
            _YEARLY_DEFAULTS[np.minimum(state, default)],
            _YEARLY_DOWNGRADES * (state < default - 1),
            _YEARLY_UPGRADES * (state > 0),
            np.full(len(ids), _YEARLY_WITHDRAWALS),
        ]
        happens = random.random(len(ids)) < np.cumsum(chances, axis=0) / 12
        moved = np.select(list(happens), [default, state + 1, state - 1, withdrawn], state)
        changed = (moved != state) & (state < default)
        state = np.where(changed, moved, state)
        changes = {"date": month, "obligor_id": ids[changed], "rating": names[state[changed]]}
        events.append(pd.DataFrame(changes))
    return pd.concat(events, ignore_index=True)
