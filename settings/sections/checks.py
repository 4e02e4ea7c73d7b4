"""`[checks]`: what a doubt about a run's inputs leads to."""

from typing import Annotated, Literal

from ..bounds import rate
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
    stale_fixing: Action = "warn"
    """A rate has no fixing for the latest business day."""
    repeated_fixing: Action = "warn"
    """A rate that used to move has stood still."""
    fixing_gaps: Action = "warn"
    """A rate lacks a run of business days inside the estimation window."""
    doubtful_fixings: Action = "warn"
    """Screening flagged or set aside a fixing inside the estimation window."""
    stale_curve: Action = "warn"
    """A curve is old."""
    max_book_change: Annotated[float, rate(0, 1000, above=True)] = 0.25
    """The largest change in a currency's balance or number of loans that is not abrupt."""
    max_repeated_fixings: Days = 5
    """The longest run of equal fixings that is not suspect."""
    max_gap_days: DaysFromZero = 3
    """The most business days in a row that may lack a fixing."""
    max_curve_age_days: Days = 45
    """The greatest age of a curve that is not old."""
