"""`[crisis]`: economic capital under currency crises."""

from .section import Section


class Crisis(Section):
    pass
