"""`[capital]`: the capital charges for FX risk."""

from .section import Section


class Capital(Section):
    pass
