"""The joint loss of the simulated years, with borrowers as the expected view sees them."""

from dataclasses import dataclass

import numpy as np

from ....models.arrays import Floats
from ....models.credit.scenarios import scenarios_given
from ....models.crisis.allocation import weighted_mean
from ....models.crisis.rates import credit_factor
from ....models.crisis.responding import Debts, Response, responding_losses
from ....settings import sections
from ...engine.batches import Batches
from ...engine.nodes import shared
from ..credit.portfolio import BatchGroups, CreditPortfolio
from ..expected.book import ExpectedBook, ExpectedSetting
from .simulation import Loss, Simulation

_MOST_DRAWN = 500  # each costs a random number in every year


@dataclass(frozen=True, eq=False)
class JointExpected:
    loss: Loss
    pooled: int
    """How many groups are not drawn one by one."""
    assumed: list[str]


@shared(version=2)
def joint_expected(
    simulation: Simulation,
    book: ExpectedSetting,
    batches: Batches[ExpectedBook],
    credit: CreditPortfolio,
    settings: sections.Crisis,
    projection: sections.Projection,
) -> JointExpected:
    years, groups, lost = simulation.years, credit.groups, np.zeros(len(simulation.years.draws))
    if debts := credit.batches.map(_debts, batches):
        economy = credit_factor(simulation.crises.model, years.draws)
        correlation = np.zeros(len(groups.factor_correlations))
        correlation[groups.sector] = groups.correlation
        lost = responding_losses(
            Debts.joined(debts),
            correlation,
            Response(book.start, book.fit.sensitivities, projection.pass_through),
            _growth(simulation, book.currencies),
            scenarios_given(economy, groups.factor_correlations, settings.seed),
            settings.seed,
        )
    mean = weighted_mean(years.probabilities, lost[:, None])
    if fx := years.losses.get("fx"):
        lost, mean = lost + fx.distribution.losses, mean + fx.expected
    loss = Loss(lost[:, None], mean, years.probabilities)
    pooled = int(groups.counts.sum()) - min(len(credit.individual), _MOST_DRAWN)
    return JointExpected(loss, pooled, book.assumed)


def _debts(batch: BatchGroups, book: ExpectedBook) -> Debts | None:
    place = batch.book.loans.index.get_indexer(book.rows.index)
    if not (counted := (place >= 0) & (book.loans.exposure > 0)).any():
        return None
    group, is_drawn = batch.book.group[place[counted]], batch.entries < _MOST_DRAWN
    drawn = batch.individual.rows[is_drawn], batch.entries[is_drawn]
    return Debts.of(book.loans[counted], group, batch.groups, *drawn)


def _growth(simulation: Simulation, currencies: list[str]) -> Floats:
    """Return S′/S of the expected view's currencies.

    One that is not simulated, such as that of some collateral, moves with the first that is.
    """
    exposures = simulation.exposures
    columns = {name: at for at, name in enumerate(exposures.currencies)}
    local = len(columns)
    usual = next((columns[name] for name in [*currencies, *columns] if name in columns), local)
    return simulation.years.growth[:, [local, *(columns.get(it, usual) for it in currencies[1:])]]
