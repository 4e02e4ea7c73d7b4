"""`[fixings]`: overruling the screening of exchange rates."""

from .section import Section


class Fixings(Section):
    pass
