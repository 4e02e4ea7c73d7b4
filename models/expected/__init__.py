"""The expected view: what a devaluation will cost, and when.

Currencies are numbered, the local one being 0. Amounts are in local money at today's rates.
"""

from ..capital.ratio import BalanceSheet
from .capital import CapitalPath, Finances, capital_path, smallest_depreciation
from .cohorts import Cohorts, next_year_means
from .credit import CreditBook, CreditPath
from .ecl import CreditLosses, LossTrace, expected_credit_losses, loss_trace
from .fit import Estimate, Fit, fit_sensitivities, sensitivities_by_month
from .loans import Loans, PdBasis
from .pools import pooled
from .pressure import Pressures, latest_values, pressure_history
from .problem_loans import Backtest, ProblemLoans, backtest
from .response import Sensitivities, monthly_lgds, monthly_pds, probit_shifts
from .scenarios import Outlook, Scenario, largest_move, outlook
from .staging import stages
from .tolerances import default_rates_by_strike

__all__ = [
    "Backtest",
    "BalanceSheet",
    "CapitalPath",
    "Cohorts",
    "CreditBook",
    "CreditLosses",
    "CreditPath",
    "Estimate",
    "Finances",
    "Fit",
    "Loans",
    "LossTrace",
    "Outlook",
    "PdBasis",
    "Pressures",
    "ProblemLoans",
    "Scenario",
    "Sensitivities",
    "backtest",
    "capital_path",
    "default_rates_by_strike",
    "expected_credit_losses",
    "fit_sensitivities",
    "largest_move",
    "latest_values",
    "loss_trace",
    "monthly_lgds",
    "monthly_pds",
    "next_year_means",
    "outlook",
    "pooled",
    "pressure_history",
    "probit_shifts",
    "sensitivities_by_month",
    "smallest_depreciation",
    "stages",
]
