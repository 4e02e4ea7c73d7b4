"""`[[stress]]`: the scenarios."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, StringConstraints, TypeAdapter, field_validator, model_validator

from ..bounds import RATE_SHIFT, VOLATILITY_FACTOR, Entries, Fraction
from .fields import ByCurrency, Day, Depreciation, Pair, RatingMatrix
from .section import Section

BASE_SCENARIO = "base"
REPORTED_SCENARIO = "reported"

MonthlyPath = Annotated[list[Depreciation], Entries(360), Field(min_length=1)]


class Replay(Section):
    start: Day
    """The last day before the episode."""
    end: Day
    """Its last day. Each currency moves as its stored fixings did between the two."""
    pair: Pair | None = None
    """Moves every foreign currency as this pair did, to borrow another country's crisis."""

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.end <= self.start:
            raise ValueError("end must come after start")
        return self


class Scenario(Section):
    name: Annotated[str, StringConstraints(min_length=1)]
    """The scenario's name in the results."""
    depreciation: Depreciation | None = None
    """The rise in the local price of each foreign currency that nothing below moves."""
    currencies: ByCurrency[Depreciation] = {}
    """The rise of named currencies."""
    replay: Replay | None = None
    volatility_factor: Annotated[float, VOLATILITY_FACTOR] = 1.0
    """Multiplies every diffusion's volatility."""
    rate_shifts: ByCurrency[Annotated[float, RATE_SHIFT]] = {}
    """By currency, what is added to the whole interest-rate curve."""
    downgrades: RatingMatrix | Literal["expected"] = {}
    """From and to which ratings the shock moves exposed loans; the rest of a row stays. With
    `"expected"`, the matrix is derived from the expected view."""
    path: MonthlyPath | None = None
    """In place of `depreciation`: the cumulative rise by month. Its last value holds."""
    index_path: MonthlyPath | None = None
    """The same for local incomes; otherwise they follow `projection.pass_through`."""
    pd_factor: Annotated[float, Fraction(0, 100)] = 1.0
    """Multiplies every PD along the path, as a recession would."""
    profit_factor: Annotated[float, Fraction(-10, 10)] = 1.0
    """Multiplies the bank's profit along the path."""
    collateral_change: Annotated[float, Fraction(-1, 10, doubted_over=1)] = 0.0
    """The change in local collateral's value in the path's first month, on top of the index's."""

    @model_validator(mode="after")
    def _shocks_something(self) -> Self:
        if self.model_fields_set == {"name"}:
            raise ValueError(f'"{self.name}" shocks nothing: give it a depreciation')
        if self.path and (self.depreciation is not None or self.replay):
            raise ValueError(f'"{self.name}" has a path, so it takes no depreciation or replay')
        return self

    @field_validator("downgrades", mode="before")
    @classmethod
    def _is_a_matrix_or_the_word(cls, written: Any) -> Any:
        """Judge it as one or the other, since a union would give the errors of both."""
        if isinstance(written, dict):
            return TypeAdapter(RatingMatrix).validate_python(written, strict=True)
        if written != "expected":
            raise ValueError(f'write a table of ratings or "expected", not {written!r}')
        return written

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
