"""The expected view: what a devaluation will cost, and when.

Currencies are numbered, the local one being 0. Amounts are in local money at today's rates.
"""

from ..capital.ratio import BalanceSheet
from .capital import Finances, capital_path
from .credit import CreditBook
from .ecl import expected_credit_losses
from .loans import Loans
from .pressure import Pressures
from .response import Sensitivities
from .scenarios import Scenario

__all__ = [
    "BalanceSheet",
    "CreditBook",
    "Finances",
    "Loans",
    "Pressures",
    "Scenario",
    "Sensitivities",
    "capital_path",
    "expected_credit_losses",
]
