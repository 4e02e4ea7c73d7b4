"""Credit risk: of one borrower, and of a book over one year."""

from .actuarial import creditrisk_plus
from .basel import irb_risk_weight
from .simulation import simulate_defaults
from .structural import merton_firm

__all__ = ["creditrisk_plus", "irb_risk_weight", "merton_firm", "simulate_defaults"]
