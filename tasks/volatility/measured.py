"""The currencies whose volatility is worth a row."""

from typing import NewType

from ...settings import sections
from ...settings.errors import DataRefused
from ...settings.messages import Message
from ...warehouse.datasets import FX
from ..engine.checks import warn
from ..engine.nodes import Skipped, shared
from ..state.market.fixings import Fixings
from ..state.market.today import HeldCurrencies

MeasuredCurrencies = NewType("MeasuredCurrencies", tuple[str, ...])
"""The foreign currencies that the bank holds; with none, all that are still quoted."""


@shared(version=1, needs=[FX])
def measured_currencies(
    held: HeldCurrencies, fixings: Fixings, bank: sections.Bank
) -> MeasuredCurrencies:
    if not (chosen := [*filter(bank.is_foreign, held)]):
        for currency in filter(bank.is_foreign, fixings.quoted_currencies()):
            try:
                fixings.latest(currency)
                chosen.append(currency)
            except DataRefused as error:
                said = Message("no_volatility", currency=currency, reason=str(error))
                warn("unheld_currency", said)
    if not chosen:
        raise Skipped(Message("no_recent_price", currency=bank.currency))
    return MeasuredCurrencies(tuple(chosen))
