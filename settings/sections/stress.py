"""`[[stress]]`: the scenarios."""

from typing import Annotated

from pydantic import StringConstraints, field_validator

from .section import Depreciation, Section

BASE_SCENARIO = "base"
REPORTED_SCENARIO = "reported"


class Scenario(Section):
    name: Annotated[str, StringConstraints(min_length=1)]
    """The scenario's name in the results."""
    depreciation: Depreciation
    """The rise in the local price of foreign currency."""

    @field_validator("name")
    @classmethod
    def _is_not_reserved(cls, name: str) -> str:
        if name in (REPORTED_SCENARIO, BASE_SCENARIO):
            raise ValueError(f'"{name}" always runs; choose another name')
        return name


NO_SHOCK = Scenario.model_construct(name=BASE_SCENARIO, depreciation=0.0)
DEFAULT_SCENARIOS = [
    *(Scenario(name=f"deval_{size}", depreciation=size / 100) for size in (10, 20, 35, 60, 100)),
    Scenario(name="reval_20", depreciation=-0.2),
]
