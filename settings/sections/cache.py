"""`[cache]`: costly results that dates share, kept in the workspace's `cache` folder."""

from typing import Annotated

from ..bounds import Number
from .section import Section


class Cache(Section):
    max_megabytes: Annotated[float, Number(0, 10_000_000)] = 200
    """The entries used longest ago are removed to keep under this. 0 switches the cache off."""
