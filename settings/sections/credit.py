"""`[credit]`: the rating scale and credit risk."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from .section import Confidence, RatingMatrix, Section, Share, refuse_repeats

AssetClass = Literal["corporate", "sme", "bank", "sovereign", "mortgage", "qrre", "other_retail"]
AssetCorrelation = Annotated[float, Field(ge=0, le=0.99)]


class Sector(Section):
    asset_correlation: AssetCorrelation | None = None
    """Between two borrowers of this sector; otherwise `credit.asset_correlation`."""
    factor_correlation: Annotated[float, Field(ge=0, le=1)] = 1.0
    """Between this sector's factor and the economy's. At 1 they are the same."""
    variance: Annotated[float, Field(ge=0, le=100)] | None = None
    """Makes it an independent sector of CreditRisk+, with this (sd/mean)² of its default rate."""


class Credit(Section):
    ratings: Annotated[list[str], Field(min_length=2)]
    """The rating scale, best first."""
    default_ratings: Annotated[list[str], Field(min_length=1)] | None = None
    """The ratings that mean default; otherwise the last one alone."""
    withdrawn: list[str] = ["NR"]
    """The marks of a borrower who is no longer rated."""
    allow_cures: bool = False
    """Whether a borrower can leave default in the migration matrix."""
    provision_rates: dict[str, Share] = {}
    """By rating, the share of a loan that must be provisioned."""
    reference_matrix: RatingMatrix = {}
    """One-year migration probabilities, from and to, for ratings whose history is too thin."""
    legal_limit: Annotated[float, Field(gt=0)] | None = None
    """The most that may be lent to one borrower or group, as a share of capital."""
    pd: dict[str, Share] = {}
    """By rating or withdrawn mark, a one-year default probability in place of the estimate."""
    pd_floor: Annotated[float, Field(ge=0, lt=1)] = 0.0005
    """The least one-year PD, whatever its source."""
    min_borrower_years: Annotated[float, Field(gt=0)] = 30.0
    """The history that a rating needs for its PD to be estimated."""
    lgd: Share = 0.45
    """The loss given default of a loan with no `lgd` and no known `seniority`."""
    seniority_lgd: dict[str, Share] = {}
    """The LGD by `seniority`, to add to the built-in table or to override it."""
    asset_classes: dict[str, AssetClass] = {}
    """The Basel class behind each of the bank's own words in `asset_class`."""
    irb_maturity: Annotated[float, Field(ge=1, le=5)] | None = None
    """One maturity in years for IRB weights, such as 2.5; otherwise each loan's average life."""
    standardised_weights: dict[AssetClass, Annotated[float, Field(ge=0, le=12.5)]] = {}
    """By asset class, a standardised risk weight in place of the one for unrated borrowers."""
    asset_correlation: AssetCorrelation = 0.2
    """Between any two borrowers. Every portfolio model but `irb` takes its dependence from it."""
    sector: dict[str, Sector] = {}
    """By `sector`, a factor of its own. The other sectors follow the economy's."""
    spreads: dict[str, Annotated[float, Field(ge=0, le=10)]] = {}
    """By rating, the yearly spread at which CreditMetrics revalues; otherwise from PD and LGD."""
    by_group: bool = True
    """Whether the borrowers of one `group_id` default together and share one limit."""
    confidence: Annotated[list[Confidence], Field(min_length=1)] = [0.99, 0.999]
    """The confidence levels. Headroom uses the lowest, and contributions to ES the highest."""
    scenarios: Annotated[int, Field(ge=1000, le=10_000_000)] = 100_000
    """How many years are simulated at first."""
    target_error: Annotated[float, Field(gt=0, le=1)] = 0.02
    """Scenarios are doubled, up to three times, while a VaR's relative standard error is above."""
    individual_borrowers: Annotated[int, Field(ge=0)] = 10_000
    """The most borrowers or groups to simulate one by one, largest first. The rest are pooled."""
    seed: Annotated[int, Field(ge=0)] = 1
    """Fixes the random numbers of the simulations and of migration's intervals."""

    @property
    def defaults(self) -> list[str]:
        """The ratings that mean default, best first."""
        chosen = self.default_ratings or self.ratings[-1:]
        return [rating for rating in self.ratings if rating in chosen]

    @property
    def performing(self) -> list[str]:
        """The other ratings, best first."""
        return self.ratings[: -len(self.defaults)]

    @field_validator("confidence")
    @classmethod
    def _lowest_first(cls, levels: list[float]) -> list[float]:
        return sorted(set(levels))

    @model_validator(mode="after")
    def _is_one_scale(self) -> Self:
        refuse_repeats("rating", self.ratings + self.withdrawn)
        for rating in self.default_ratings or []:
            if rating not in self.ratings:
                raise ValueError(f'the default rating "{rating}" is not in ratings')
        if self.ratings[-len(self.defaults) :] != self.defaults:
            raise ValueError("ratings go best first, so default_ratings must be the last of them")
        if not self.performing:
            raise ValueError("default_ratings leaves no rating for a performing loan")
        for setting in ("pd", "spreads", "provision_rates", "reference_matrix"):
            for rating in getattr(self, setting):
                if rating not in self.ratings + self.withdrawn:
                    raise ValueError(f'{setting}: "{rating}" is not in ratings or withdrawn')
        for rating in self.defaults:
            if self.pd.get(rating, 1) != 1:
                raise ValueError(f'pd: "{rating}" means default, so its PD can only be 1')
        return self
