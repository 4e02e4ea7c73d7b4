"""`[limits]`: thresholds on headline figures."""

from .section import Section


class Limit(Section):
    pass
