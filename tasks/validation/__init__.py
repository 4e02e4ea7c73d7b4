"""Checks across datasets and over time, before any analysis runs."""

from ...settings import sections
from ...settings.sections import Settings
from ...warehouse.manifests import Check
from ..engine.batches import Batches
from ..engine.checks import record, warn
from ..engine.execution import Execution, Submit
from ..engine.inputs import BalanceInput, LoansInput, ObligorsInput
from ..engine.nodes import shared
from ..state.book.loans import LoanBook
from ..state.book.splitting import LoanRows
from ..state.market.curves import Curves
from ..state.market.fixings import Fixings
from ..state.market.today import HeldCurrencies, Market
from . import book, rates
from .usability import InputsUsed, refuse_if_any, validate


def validate_inputs(execution: Execution, submit: Submit | None = None) -> InputsUsed:
    """Refuse unusable inputs, record doubts as `[checks]` says, and return the inputs' ages."""
    # In turn, since only usable inputs make a loan book.
    for node in (validate, doubts):
        execution.execute([node], submit)
        if error := execution.outcomes[node].error:
            raise error
    return execution.get(InputsUsed)


@shared(version=1, needs=[InputsUsed])
def doubts(
    books: Batches[LoanBook],
    stated: Batches[LoanRows],
    loans: LoansInput,
    obligors: ObligorsInput,
    balance: BalanceInput,
    fixings: Fixings,
    curves: Curves,
    market: Market,
    held: HeldCurrencies,
    settings: Settings,
    checks: sections.Checks,
) -> None:
    # These are generators, so one that is switched off costs nothing.
    found = {
        "loan_curves": book.loan_curves(stated, curves, settings.bank),
        "loans_within_assets": book.loans_within_assets(books, loans, balance),
        "known_borrowers": book.known_borrowers(stated, loans, obligors),
        "book_change": book.book_change(loans, checks),
        "past_maturity": book.past_maturity(loans, market, settings),
        "stale_fixing": rates.stale_fixing(fixings, held, settings),
        "repeated_fixing": rates.repeated_fixing(fixings, held, settings),
        "fixing_gaps": rates.fixing_gaps(fixings, held, settings),
        "doubtful_fixings": rates.doubtful_fixings(fixings, held, settings),
        "unfit_history": rates.unfit_history(fixings, held, settings),
        "stale_curve": rates.stale_curve(fixings.as_of, curves, held, settings),
    }
    refusals = []
    for name, messages in found.items():
        action = getattr(checks, name)
        if action == "off":
            continue
        if not (messages := list(messages)):
            record(Check(name=name, status="passed"))
        for message in messages:
            if action == "refuse":
                refusals.append(f'{message} (checks.{name} is "refuse")')
            else:
                warn(name, message)
    refuse_if_any(refusals)
