"""`[provisions]`: what a loan's type and collateral do to `credit.provision_rates`."""

from typing import Annotated, Literal

from ..bounds import Entries
from .fields import ByName, Few, Share
from .section import Section

CreditType = Literal["corporate", "large", "medium", "small", "micro", "consumer", "mortgage"]


class Provisions(Section):
    by_type: ByName[Annotated[dict[CreditType, Share], Entries(7)]] = {}
    """By rating and then `credit_type`, a rate in place of `credit.provision_rates`."""
    property: ByName[Share] = {}
    """By rating, the rate on the part that collateral of this type covers."""
    liquid: ByName[Share] = {}
    """The same, for `liquid` collateral."""
    other: ByName[Share] = {}
    """The same, for `other` collateral and that with no type."""
    cash: Share = 0.0
    """The rate on the part that `cash_collateral` covers."""
    unsecured_types: Few[CreditType] = []
    """The credit types whose rate no collateral lowers, but for cash."""

    def rated(self) -> dict[str, list[str]]:
        """Return the ratings that each table names."""
        return {f"provisions.{name}": list(it) for name, it in self if isinstance(it, dict)}
