"""The stored fixing at which a file's local equivalents are converted back."""

from datetime import date

from ...settings.errors import DataRefused
from ...settings.sections import Settings
from ...settings.workspace import Workspace
from ...sources.equivalents import REMEDY
from ...sources.journal import Unreadable
from ...warehouse.known_inputs import KnownInputs
from ..engine.execution import Execution, sources
from ..engine.graph import Graph
from ..state.market.fixings import Fixings


def stored_rate(
    workspace: Workspace, settings: Settings, day: date, currency: str, local: str
) -> float:
    """Return the rate that a run on that day would use, if `local` were the bank's currency."""
    bank = settings.bank.model_copy(update={"currency": local})
    given = sources(day, settings.model_copy(update={"bank": bank}), KnownInputs.stored(workspace))
    try:
        return Execution(Graph(), given).get(Fixings).spot(currency)
    except DataRefused as refusal:
        raise Unreadable(f"it holds local equivalents, and {refusal}. {REMEDY}") from None
