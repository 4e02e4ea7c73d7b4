"""`[fetch]`: the central banks' web services that feed the daily run."""

from .section import Section


class Fetch(Section):
    pass
