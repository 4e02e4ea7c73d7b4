"""`[hedging]`: what the hedge optimiser may do, and what the bank expects."""

from .section import Section


class Hedging(Section):
    pass
