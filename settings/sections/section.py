"""What every section of the settings is made of."""

from collections import Counter
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, model_validator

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


class Section(BaseModel):
    """A field's docstring is its entry in the manual."""

    model_config = ConfigDict(
        frozen=True, strict=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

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
