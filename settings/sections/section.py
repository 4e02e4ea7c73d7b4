"""What every section of the settings is made of."""

from collections import Counter
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    StringConstraints,
    model_validator,
)

from ..currencies import CURRENCY_PATTERN
from ..errors import suggestion

_CODE = f"({CURRENCY_PATTERN})"
Currency = Annotated[str, StringConstraints(pattern=f"^{_CODE}$")]
Pair = Annotated[str, StringConstraints(pattern=f"^{_CODE}/{_CODE}$")]
CurrencyOrPair = Annotated[str, StringConstraints(pattern=f"^{_CODE}(/{_CODE})?$")]
Share = Annotated[float, Field(ge=0, le=1)]
Confidence = Annotated[float, Field(gt=0.5, lt=1)]
Days = Annotated[int, Field(ge=1)]
Depreciation = Annotated[float, Field(gt=-1, le=10)]

_ROUNDING = 2e-3  # published matrices are printed to few digits


def _rows_add_up(matrix: dict[str, dict[str, float]]) -> dict[str, dict[str, float]]:
    for rating, row in matrix.items():
        total = sum(row.values())
        if (total > 1 or rating in row) and abs(total - 1) > _ROUNDING:
            raise ValueError(f'the row of "{rating}" adds up to {total:g}, not 1')
    return matrix


RatingMatrix = Annotated[dict[str, dict[str, Share]], AfterValidator(_rows_add_up)]
"""Chances of moving from one rating to another. A row may leave out the chance of staying."""


class Section(BaseModel):
    """A field's docstring is its entry in the manual."""

    # Deferred, so that a command builds one validator for all the settings, not one a section.
    model_config = ConfigDict(frozen=True, strict=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, values: Any) -> Any:
        if isinstance(values, dict):
            for key in values:
                if key not in cls.model_fields:
                    raise ValueError(f'unknown key "{key}": {suggestion(key, cls.model_fields)}')
        return values


def refuse_repeats(what: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f'the {what} "{name}" is listed twice')
