"""What the expected view needs to know about each loan."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Booleans, Floats, Integers, checked, floats
from .pressure import LOCAL


class PdBasis(IntEnum):
    """The pressure at which a loan's PD holds."""

    NO_PRESSURE = 0
    TODAY = 1
    """For a loan's own PD."""
    USUAL = 2
    """The mean over the history that an estimated PD came from."""


@dataclass(frozen=True)
class Loans:
    """Loans, or pools of them, with an entry each in every array. Build it with `Loans.of`."""

    exposure: Floats
    pd: Floats
    lgd: Floats
    currency: Integers
    owes: Integers
    earns: Integers
    hedged_share: Floats
    pd_basis: Integers
    defaulted: Booleans
    stated_lgd: Floats
    cover: Floats
    collateral_currency: Integers
    interest_rate: Floats
    provision: Floats
    segment: Integers

    @classmethod
    def of(
        cls,
        exposure: ArrayLike,
        pd: ArrayLike,
        lgd: ArrayLike,
        *,
        currency: ArrayLike = LOCAL,
        owes: ArrayLike | None = None,
        earns: ArrayLike | None = None,
        hedged_share: ArrayLike = 0.0,
        pd_basis: ArrayLike = PdBasis.NO_PRESSURE,
        defaulted: ArrayLike = False,
        stated_lgd: ArrayLike = np.nan,
        cover: ArrayLike = 0.0,
        collateral_currency: ArrayLike = LOCAL,
        interest_rate: ArrayLike = 0.0,
        provision: ArrayLike = 0.0,
        segment: ArrayLike = 0,
    ) -> Self:
        """Check the loans' terms, which are numbers or arrays that broadcast.

        Args:
            exposure: In local money at today's rates, and not negative.
            pd: The one-year PD. It is not read for a defaulted loan.
            lgd: The LGD of an unsecured loan that states none.
            currency: The number of the currency that is owed; 0 is the local one.
            owes: The number of the currency whose rise hurts the borrower: `currency`, unless it
                is an exporter or an importer, whose costs are in another.
            earns: The number of the borrower's own currency. A loan is mismatched where it is not
                `owes`. With None, no loan is.
            hedged_share: The share of a mismatch that is hedged.
            pd_basis: A `PdBasis`.
            defaulted: Whether the loan is in default today.
            stated_lgd: The loan's own all-in LGD, or NaN.
            cover: Its collateral after the haircut, over its exposure. It may pass 1.
            collateral_currency: The number of the collateral's currency.
            interest_rate: Yearly, and nominal: a month's is a twelfth of it.
            provision: The provision held, in local money at today's rates.
            segment: Any whole number from zero by which the credit path is to be split.

        Raises:
            ValueError: If a value is missing or out of bounds.
        """
        defaulted, stated_lgd = np.asarray(defaulted, dtype=np.bool_), floats(stated_lgd)
        _share("stated_lgd", stated_lgd[~np.isnan(stated_lgd)])
        owes = currency if owes is None else owes
        columns: list[Any] = [
            np.atleast_1d(checked("exposure", exposure, at_least=0)),
            _share("pd", np.where(defaulted, 1.0, floats(pd))),
            _share("lgd", lgd),
            whole_numbers("currency", currency),
            whole_numbers("owes", owes),
            whole_numbers("earns", owes if earns is None else earns),
            _share("hedged_share", hedged_share),
            whole_numbers("pd_basis", pd_basis, at_most=max(PdBasis)),
            defaulted,
            stated_lgd,
            checked("cover", cover, at_least=0),
            whole_numbers("collateral_currency", collateral_currency),
            checked("interest_rate", interest_rate, above=-1),
            checked("provision", provision, at_least=0),
            whole_numbers("segment", segment),
        ]
        # Copies are contiguous and writable, so the kernel is compiled for one kind of array.
        copies: list[Any] = [column.copy() for column in np.broadcast_arrays(*columns)]
        return cls(*copies)

    @classmethod
    def joined(cls, batches: Sequence[Self]) -> Self:
        """Return one or more batches end to end."""
        columns: dict[str, Any] = {
            each.name: np.concatenate([getattr(batch, each.name) for batch in batches])
            for each in fields(cls)
        }
        return cls(**columns)

    def __len__(self) -> int:
        return self.exposure.size

    def __getitem__(self, rows: slice | Integers | Booleans) -> Self:
        return type(self)(**{each.name: getattr(self, each.name)[rows] for each in fields(self)})

    @property
    def mismatched(self) -> Booleans:
        return self.earns != self.owes

    def check_currencies(self, count: int) -> None:
        for name in ("currency", "owes", "earns", "collateral_currency"):
            checked(f"with {count} currencies, {name}", getattr(self, name), at_most=count - 1)


def whole_numbers(name: str, values: ArrayLike, at_most: float = np.inf) -> Integers:
    numbers = checked(name, values, at_least=0, at_most=at_most)
    if (numbers != np.floor(numbers)).any():
        raise ValueError(f"{name} must be a whole number")
    return numbers.astype(np.int64)


def _share(name: str, values: ArrayLike) -> Floats:
    return checked(name, values, at_least=0, at_most=1)
