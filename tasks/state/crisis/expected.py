"""The joint loss of the simulated years, with borrowers as the expected view sees them."""

from dataclasses import dataclass

import numpy as np

from ....models.arrays import Floats
from ....models.credit.scenarios import scenarios_given
from ....models.crisis.allocation import weighted_mean
from ....models.crisis.rates import credit_factor
from ....models.crisis.responding import Response, responding_losses
from ....settings import sections
from ...engine.nodes import shared
from ..credit.portfolio import CreditPortfolio
from ..expected.book import ExpectedBook
from .simulation import Loss, Simulation

_MOST_DRAWN = 500  # each costs a random number in every year


@dataclass(frozen=True, eq=False)
class JointExpected:
    loss: Loss
    pooled: int
    """How many groups are not drawn one by one."""
    assumed: list[str]


@shared(version=1)
def joint_expected(
    simulation: Simulation,
    book: ExpectedBook,
    credit: CreditPortfolio,
    settings: sections.Crisis,
    projection: sections.Projection,
) -> JointExpected:
    years, groups, drawn = simulation.years, credit.groups, credit.individual.rows[:_MOST_DRAWN]
    place = credit.book.loans.index.get_indexer(book.rows.index)
    counted, lost = (place >= 0) & (book.loans.exposure > 0), np.zeros(len(years.draws))
    if counted.any():
        economy = credit_factor(simulation.crises.model, years.draws)
        lost = responding_losses(
            book.loans[counted],
            credit.book.group[place[counted]],
            groups,
            drawn,
            Response(book.start, book.fit.sensitivities, projection.pass_through),
            _growth(simulation, book.currencies),
            scenarios_given(economy, groups.factor_correlations, settings.seed),
            settings.seed,
        )
    mean = weighted_mean(years.probabilities, lost[:, None])
    if fx := years.losses.get("fx"):
        lost, mean = lost + fx.distribution.losses, mean + fx.expected
    loss = Loss(lost[:, None], mean, years.probabilities)
    return JointExpected(loss, int(groups.counts.sum()) - len(drawn), book.assumed)


def _growth(simulation: Simulation, currencies: list[str]) -> Floats:
    """Return S′/S of the expected view's currencies.

    One that is not simulated, such as that of some collateral, moves with the first that is.
    """
    exposures = simulation.exposures
    columns = {name: at for at, name in enumerate(exposures.currencies)}
    local = len(columns)
    usual = next((columns[name] for name in [*currencies, *columns] if name in columns), local)
    return simulation.years.growth[:, [local, *(columns.get(it, usual) for it in currencies[1:])]]
