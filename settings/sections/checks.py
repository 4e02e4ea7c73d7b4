"""`[checks]`: what a doubt about a run's inputs leads to."""

from typing import Annotated, Literal

from ..bounds import SHARE, Number, rate
from .fields import Days, DaysFromZero
from .section import Section

Action = Literal["warn", "refuse", "off"]


class Checks(Section):
    loan_curves: Action = "warn"
    """A loan's currency has no curve. A mismatched loan without one always refuses the run."""
    loans_within_assets: Action = "warn"
    """A currency's loans, net of provisions, exceed its assets on the balance sheet."""
    known_borrowers: Action = "warn"
    """Loans' borrowers are missing from `obligors`."""
    book_change: Action = "warn"
    """A currency's loans grew or shrank abruptly since the snapshot before."""
    past_maturity: Action = "warn"
    """Much of the book is past its maturity on the run's date, and yet not in default."""
    stale_fixing: Action = "warn"
    """A rate has no fixing for the latest business day."""
    repeated_fixing: Action = "warn"
    """A rate that used to move has stood still."""
    fixing_gaps: Action = "warn"
    """A rate lacks a run of business days inside the estimation window."""
    doubtful_fixings: Action = "warn"
    """Screening flagged or set aside a fixing inside the estimation window."""
    unfit_history: Action = "warn"
    """A rate moved so far inside the estimation window that VaR and simulations mean little."""
    stale_curve: Action = "warn"
    """A curve is old."""
    max_book_change: Annotated[float, rate(0, 1000, above=True)] = 0.25
    """The largest change in a currency's balance or number of loans that is not abrupt."""
    max_past_maturity: Annotated[float, SHARE] = 0.25
    """The largest share of performing balances that may be past their maturity."""
    max_history_multiple: Annotated[float, Number(1, 1e9, above=True)] = 5.0
    """The most times that a rate's highest fixing in the window may be its lowest."""
    max_repeated_fixings: Days = 5
    """The longest run of equal fixings that is not suspect."""
    max_gap_days: DaysFromZero = 3
    """The most business days in a row that may lack a fixing."""
    max_curve_age_days: Days = 45
    """The greatest age of a curve that is not old."""
