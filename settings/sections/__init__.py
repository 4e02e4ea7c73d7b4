"""`descalce.toml` as models, a module a section."""

from datetime import date
from typing import Any, Self

from pydantic import field_validator, model_validator

from ..errors import suggestion
from .alerts import Alerts
from .bank import Bank
from .cache import Cache
from .calendar import Calendar
from .capital import Capital
from .checks import Checks
from .credit import Credit
from .crisis import Crisis
from .dask import Dask
from .expected import Ecl, Projection, Response
from .fetch import Fetch
from .fields import Several
from .fixings import Fixings
from .hedging import Hedging
from .inputs import Inputs
from .limits import Limits
from .market import Market
from .mismatch import Mismatch
from .provisions import Provisions
from .schedule import Schedule
from .section import Section, refuse_repeats
from .stress import DEFAULT_SCENARIOS, NO_SHOCK, Scenario
from .weights import Weights


class Run(Section):
    required: Several[str] = []
    """Analyses that refuse the run rather than be skipped."""
    plugins: Several[str] = []
    """The bank's own analyses: `.py` files in the workspace, or importable modules."""


class Settings(Section):
    """`descalce.toml`, with the values of its rule pack filled in."""

    bank: Bank
    inputs: Inputs = Inputs()
    calendar: Calendar = Calendar()
    checks: Checks = Checks()
    fixings: Fixings = Fixings()
    fetch: Fetch = Fetch()
    run: Run = Run()
    schedule: Schedule = Schedule()
    alerts: Alerts = Alerts()
    dask: Dask = Dask()
    cache: Cache = Cache()
    market: Market = Market()
    capital: Capital = Capital()
    limits: Limits = {}
    """By [figure](limits.md#figures), its limit."""
    mismatch: Mismatch = Mismatch()
    stress: Several[Scenario] = DEFAULT_SCENARIOS
    """The scenarios, each a `[[stress]]` block. Giving any replaces the defaults."""
    credit: Credit
    provisions: Provisions = Provisions()
    weights: Weights = Weights()
    crisis: Crisis = Crisis()
    hedging: Hedging = Hedging()
    response: Response = Response()
    projection: Projection = Projection()
    ecl: Ecl = Ecl()

    @field_validator("stress")
    @classmethod
    def _names_are_unique(cls, scenarios: list[Scenario]) -> list[Scenario]:
        refuse_repeats("scenario", [scenario.name for scenario in scenarios])
        return scenarios

    @model_validator(mode="after")
    def _names_known_ratings_and_currencies(self) -> Self:
        rated = {"mismatch.rating_tolerances": [*self.mismatch.rating_tolerances]}
        rated["mismatch.commercial_ratings"] = self.mismatch.commercial_ratings
        rated |= self.provisions.rated()
        for scenario in self.stress:
            rows = scenario.downgrades.items() if isinstance(scenario.downgrades, dict) else ()
            rated[f"{scenario.name}'s downgrades"] = [r for was, to in rows for r in (was, *to)]
        for setting, ratings in rated.items():
            for rating in ratings:
                if rating not in self.credit.ratings + self.credit.withdrawn:
                    raise ValueError(f'{setting}: "{rating}" is not in credit.ratings')
        names = [scenario.name for scenario in self.scenarios]
        for name in self.ecl.weights:
            if name not in names:
                raise ValueError(
                    f'ecl.weights: "{name}" is not a scenario: {suggestion(name, names)}'
                )
        for name in self.mismatch.currency:
            if not self.bank.is_foreign(name.partition("/")[0]):
                raise ValueError(
                    f"mismatch.currency.{name}: name the foreign currency, whose price is modelled"
                )
        return self

    @property
    def scenarios(self) -> list[Scenario]:
        """The stress scenarios, after `base`, which has no shock."""
        return [NO_SHOCK, *self.stress]

    def on(self, day: date) -> "Settings":
        """Return these settings under the rules that are in force on `day`."""
        return self

    def affecting_results(self) -> dict[str, Any]:
        """Return the part that a fingerprint covers.

        Defaults are left out, so that a release with a new setting makes no run stale. A release
        that changes a default raises the version of the analyses that read it.
        """
        no_effect = {
            "bank": {"name", "language", "timezone", "rules", "other_currencies"},
            # The methods' fingerprint covers the plug-ins.
            "run": {"plugins"},
            "calendar": True,
            "fetch": True,
            "schedule": True,
            "alerts": True,
            "dask": True,
            "cache": True,
        }
        return self.model_dump(mode="json", exclude_defaults=True, exclude=no_effect)
