"""What every section of the settings is made of."""

from collections import Counter
from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator

from ..errors import nearest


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
                    near = nearest(key, cls.model_fields)
                    hint = f': did you mean "{near}"?' if near else ""
                    raise ValueError(f'unknown key "{key}"{hint}')
        return values


def refuse_repeats(what: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f'the {what} "{name}" is listed twice')
