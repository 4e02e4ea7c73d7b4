"""`descalce.toml` as models, a module a section."""

from typing import Any

from pydantic import field_validator

from .bank import Bank
from .credit import Credit
from .fetch import Fetch
from .fixings import Fixings
from .inputs import Inputs
from .market import Market
from .mismatch import Mismatch
from .section import Section, refuse_repeats
from .stress import DEFAULT_SCENARIOS, NO_SHOCK, Scenario


class Run(Section):
    required: list[str] = []
    """Analyses that refuse the run rather than be skipped."""


class Settings(Section):
    """`descalce.toml`, with the values of its rule pack filled in."""

    bank: Bank
    inputs: Inputs = Inputs()
    fixings: Fixings = Fixings()
    fetch: Fetch = Fetch()
    run: Run = Run()
    market: Market = Market()
    mismatch: Mismatch = Mismatch()
    stress: list[Scenario] = DEFAULT_SCENARIOS
    credit: Credit

    @field_validator("stress")
    @classmethod
    def _names_are_unique(cls, scenarios: list[Scenario]) -> list[Scenario]:
        refuse_repeats("scenario", [scenario.name for scenario in scenarios])
        return scenarios

    @property
    def scenarios(self) -> list[Scenario]:
        """The stress scenarios, after `base`, which has no shock."""
        return [NO_SHOCK, *self.stress]

    def affecting_results(self) -> dict[str, Any]:
        """Return the part that a fingerprint covers.

        Defaults are left out, so that a release with a new setting makes no run stale. A release
        that changes a default raises the version of the analyses that read it.
        """
        no_effect = {"bank": {"name", "language", "timezone", "rules"}, "fetch": True}
        return self.model_dump(mode="json", exclude_defaults=True, exclude=no_effect)
