"""One scenario on one bank, in the three views."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Any, NamedTuple

import numpy as np
import pandas as pd

from ..models.expected.credit import WORTH_COMPILING_ONCE
from ..settings.sections.stress import BASE_SCENARIO, REPORTED_SCENARIO
from ..tasks.engine.batches import Batches
from ..tasks.engine.nodes import Skipped, shared
from ..tasks.state.bank import Bank, Losses
from ..tasks.state.book.priced_book import PricedBook
from ..tasks.state.expected.projection import PooledBook, Projection
from ..tasks.state.market.today import Shock
from ..tasks.state.scenarios import Scenarios
from ..warehouse.tables.capital_stress import CAPITAL_DOWNGRADE, DOWNGRADE_STRESS
from .breakdown import labels_of, losses_by
from .published import AskedBank

FIGURES = (
    "reported_ratio", "lowest_ratio", "lowest_month", "lowest_tier1_ratio", "lowest_cet1_ratio",
    "shortfall", "credit_loss", "option_ratio", "option_loss",
    "supervisor_ratio", "supervisor_loss",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Outcome:
    """Amounts are in local money. A figure that the run's data cannot give is None."""

    reported_ratio: float | None = None
    """The capital ratio with no shock."""
    lowest_ratio: float | None = None
    """In the expected view, the lowest of the next three years."""
    lowest_month: int | None = None
    lowest_tier1_ratio: float | None = None
    lowest_cet1_ratio: float | None = None
    shortfall: float | None = None
    """The capital that would keep every minimum ratio throughout."""
    shortfall_tier: str | None = None
    """The tier that lacks it: capital (the total), tier1 or cet1. None if none does."""
    credit_loss: float | None = None
    """The charges of those years."""
    option_ratio: float | None = None
    option_loss: float | None = None
    """The mismatched loans', those in default included."""
    supervisor_ratio: float | None = None
    supervisor_loss: float | None = None
    """The new provisions that downgrades require."""
    capital_path: pd.DataFrame = field(default_factory=pd.DataFrame)
    """This and the next three have the columns of the tables of their names."""
    capital_stress: pd.DataFrame = field(default_factory=pd.DataFrame)
    loan_stress: pd.DataFrame = field(default_factory=pd.DataFrame)
    downgrade_stress: pd.DataFrame = field(default_factory=pd.DataFrame)
    by: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`exposure`, `credit_loss` and `option_loss` for each value of the column that was asked."""
    assumed: list[str] = field(default_factory=list)
    """What the expected view rests on that the bank has neither stated nor shown."""
    missing: dict[str, str] = field(default_factory=dict)
    """Why a view lacks figures, by its name: expected, option or supervisor."""

    @property
    def figures(self) -> dict[str, float | None]:
        return {name: getattr(self, name) for name in FIGURES}


class Asked(NamedTuple):
    scenario: str
    model: str
    with_base: bool
    """Whether the option view is wanted with no shock too, which doubles its work."""


class ExpectedView(dict[str, Any]):
    """This and the next two hold fields of `Outcome`."""


class OptionView(dict[str, Any]):
    pass


class SupervisorView(dict[str, Any]):
    pass


@shared(version=1)
def expected_view(
    pools: PooledBook, projection: Projection | Skipped, shocks: Scenarios, asked: Asked
) -> ExpectedView:
    book = replace(pools.by_end[""], compiled_from=WORTH_COMPILING_ONCE)
    credit = book.path(pools.book.scenarios[asked.scenario])
    view = ExpectedView(credit_loss=float(credit.credit_loss.sum()), assumed=pools.book.assumed)
    if isinstance(projection, Skipped):
        return view
    path = projection.along(credit, shocks[asked.scenario])
    flows = ("pressure", "profit", "credit_loss", "fx_gain", "capital", "rwa", "ratio")
    months = pd.DataFrame({name: getattr(path, name) for name in flows} | path.tier_ratios)
    view.update(capital_path=months.reset_index(names="month"), assumed=projection.assumed)
    view.update(shortfall=path.shortfall, shortfall_tier=path.shortfall_tier)
    view.update(reported_ratio=projection.accounts.ratios().ratio)
    if not np.isnan(path.lowest_ratio):
        view.update(lowest_ratio=path.lowest_ratio, lowest_month=path.lowest_month)
        for tier in projection.accounts.outside_tier:
            view[f"lowest_{tier}_ratio"] = path.of_tier(tier).lowest_ratio
    return view


class OptionLosses(dict[str, tuple[Losses, pd.DataFrame]]):
    """By scenario, in total and loan by loan. An action on the bank's own accounts keeps them."""


@shared(version=1)
def option_losses(books: Batches[PricedBook], shocks: Scenarios, asked: Asked) -> OptionLosses:
    names = dict.fromkeys([BASE_SCENARIO] * asked.with_base + [asked.scenario])
    loans = {it: books.joined(partial(_stressed, shocks[it], asked.model)) for it in names}
    return OptionLosses({name: (Losses.of(rows), rows) for name, rows in loans.items()})


def _stressed(shock: Shock, model: str, book: PricedBook) -> pd.DataFrame:
    return book.shocked(shock).stressed_loans(model)


@shared(version=1)
def option_view(bank: Bank, losses: OptionLosses, shocks: Scenarios, asked: Asked) -> OptionView:
    _, loans = losses[asked.scenario]
    view = OptionView(loan_stress=loans, option_loss=float(loans["loss"].sum()))
    if bank.accounts.has_balance:
        rows = [bank.capital_row(REPORTED_SCENARIO)]
        rows += [bank.shocked(shocks[it]).capital_row(it, lost) for it, (lost, _) in losses.items()]
        view.update(reported_ratio=rows[0]["ratio"], option_ratio=rows[-1]["ratio"])
        view.update(capital_stress=pd.DataFrame(rows))
    return view


@shared(version=1)
def supervisor_view(
    provisions: Annotated[pd.DataFrame, DOWNGRADE_STRESS],
    ratios: Annotated[pd.DataFrame | None, CAPITAL_DOWNGRADE],
) -> SupervisorView:
    ratio = None if ratios is None else ratios["ratio"].iat[0]
    return SupervisorView(
        downgrade_stress=provisions,
        supervisor_loss=float(provisions["loss"].sum()),
        supervisor_ratio=None if pd.isna(ratio) else float(ratio),
    )


_VIEWS = {"expected": expected_view, "option": option_view, "supervisor": supervisor_view}


def outcome_of(bank: AskedBank, by: str | None) -> Outcome:
    """Work out the views side by side. The bank has been given its `Asked`."""
    labels = labels_of(bank, by) if by else None
    bank.execution.execute(_VIEWS.values())
    fields, missing = {}, {}
    for name, view in _VIEWS.items():
        try:
            fields |= bank.get(view.provides[0])
        except Skipped as reason:
            missing[name] = str(reason)
    if len(missing) == len(_VIEWS):
        raise Skipped(missing["option"])
    if labels:
        fields["by"] = losses_by(bank, labels, bank.get(Asked).scenario, fields.get("loan_stress"))
    return Outcome(**fields, missing=missing)
