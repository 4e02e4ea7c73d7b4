from ...settings.industries import RECOVERIES
from ..declarations import FRACTION, LOCAL_MONEY, YEARLY, Column, Kind, ResultTable

NOT_STATED = "(none)"
"""The segment, or other part of the book, of loans that name none."""


def _share(name: str, meaning: str, nullable: bool = False) -> Column:
    return Column(name, Kind.NUMBER, meaning, FRACTION, nullable)


def _money(name: str, meaning: str, nullable: bool = False) -> Column:
    return Column(name, Kind.NUMBER, meaning, LOCAL_MONEY, nullable)


def _text(name: str, meaning: str, *choices: str, nullable: bool = False) -> Column:
    return Column(name, Kind.TEXT, meaning, nullable=nullable, choices=choices)


_OBLIGOR_ID = _text("obligor_id", "The borrower's id")
_CONFIDENCE = _share("confidence", "The confidence level")
_EXPOSURE = _money(
    "exposure", "What is owed and may be drawn, less cash, before provisions and recovery"
)
_STATUS = _text(
    "status",
    "Only performing loans enter the portfolio models",
    "performing",
    "default",
    "written_off",
    "credit_balance",
)
_PD_SOURCE = _text(
    "pd_source",
    "Where the PD comes from; all but the first three are assumptions",
    "loan",
    "pinned",
    "duration",
    "reference",
    "provisions",
    "provision_rate",
    "book_average",
    nullable=True,
)
_FROM_RATING = Column("from_rating", Kind.TEXT, "The rating at the period's start")
_TO_RATING = Column("to_rating", Kind.TEXT, "The rating at its end")

MIGRATION = ResultTable(
    "migration",
    "Rating migration matrices.",
    key=("method", "horizon_months", "from_rating", "to_rating"),
    columns=(
        Column("method", Kind.TEXT, "The estimator", choices=("cohort", "duration")),
        Column("horizon_months", Kind.INTEGER, "The length of a period: 1, 6 or 12", "months"),
        _FROM_RATING,
        _TO_RATING,
        _share("probability", "The chance of this move; null if from_rating is unobserved", True),
        _share("lower", "The lower end of its 95% confidence interval", True),
        _share("upper", "The upper end", True),
        Column(
            "observations",
            Kind.INTEGER,
            "How many times this move was seen. For duration, direct moves in the whole history",
        ),
    ),
)

MARKOV_TEST = ResultTable(
    "markov_test",
    "The monthly cohort matrix to the sixth power, beside the observed half-year one.",
    key=("from_rating", "to_rating"),
    columns=(
        _FROM_RATING,
        _TO_RATING,
        _share("implied", "The half-year probability if ratings had no memory", True),
        _share("observed", "The half-year cohort probability", True),
        _share("difference", "Implied minus observed", True),
        Column(
            "is_consistent",
            Kind.BOOLEAN,
            "Whether implied lies in the 95% interval of observed",
            nullable=True,
        ),
    ),
)

RATING_PD = ResultTable(
    "rating_pd",
    "The one-year default probability of each performing rating, and of withdrawn marks in use.",
    key=("rating",),
    columns=(
        _text("rating", "The rating"),
        _share("pd", "Its PD, before any factor of segment_pd; null if nothing gives one", True),
        _PD_SOURCE,
        Column("is_floored", Kind.BOOLEAN, "Whether the source's PD was below credit.pd_floor"),
        Column("borrower_years", Kind.NUMBER, "The history seen in this rating", "years"),
        _text(
            "migration_source", "Where its other moves come from", "duration", "reference", "none"
        ),
    ),
)

SEGMENT_PD = ResultTable(
    "segment_pd",
    "The factor on estimated PDs in each segment, mismatched or not. Empty if none is estimated.",
    key=("segment", "mismatched"),
    columns=(
        _text("segment", "The borrowers' segment; (none) for those that name none"),
        Column("mismatched", Kind.BOOLEAN, "Whether they have a mismatched loan"),
        Column("defaults", Kind.INTEGER, "Their defaults in the rating history"),
        Column("expected_defaults", Kind.NUMBER, "What their years in each rating would give"),
        Column("factor", Kind.NUMBER, "(defaults + 10)/(expected_defaults + 10)"),
    ),
)

PD_TERM_STRUCTURE = ResultTable(
    "pd_term_structure",
    "Default probabilities by term, from the one-year matrix behind rating_pd.",
    key=("rating", "years"),
    columns=(
        _text("rating", "Today's rating"),
        Column("years", Kind.INTEGER, "The term, from 1 to 10", "years"),
        _share("cumulative_pd", "The chance of default by then"),
        Column("spread", Kind.NUMBER, "The spread that pays for it at credit.lgd", YEARLY),
    ),
)

LOAN_CREDIT = ResultTable(
    "loan_credit",
    "Every loan's credit parameters and Basel risk weights. Only performing loans have weights.",
    key=("loan_id",),
    large=True,
    columns=(
        _text("loan_id", "The loan's id"),
        _OBLIGOR_ID,
        _STATUS,
        _EXPOSURE,
        _share(
            "pd",
            "Its own one-year PD, else its group's highest; 1 in default; null if unknown",
            True,
        ),
        _PD_SOURCE,
        _share("lgd", "The share that is lost in default"),
        _text(
            "lgd_source",
            "Where the LGD comes from",
            "loan",
            "collateral",
            "seniority",
            "sector",
            "assumed",
        ),
        _money("expected_loss", "Exposure × pd × lgd", True),
        _text("asset_class", "The Basel asset class"),
        _text("asset_class_source", "Where the class comes from", "stated", "assumed"),
        Column("average_life", Kind.NUMBER, "The mean term of repayments", "years of 360 days"),
        _text("life_source", "What the life rests on", "schedule", "assumed_bullet", "open_ended"),
        _share("irb_risk_weight", "The weight by Basel's IRB formula", True),
        _share("standardised_risk_weight", "The standardised weight, with any multiplier", True),
        Column("is_unhedged_retail", Kind.BOOLEAN, "Whether the 1.5 multiplier applies"),
    ),
)

CREDIT_BOOK = ResultTable(
    "credit_book",
    "The totals of loan_credit. The whole book is here, defaulted loans apart from the rest.",
    key=("status", "asset_class"),
    columns=(
        _STATUS,
        _text("asset_class", "The Basel asset class"),
        Column(
            "loans", Kind.INTEGER, "How many loans, a pooled row counting as its pooled_borrowers"
        ),
        _EXPOSURE,
        _money("provision", "The provisions that the loans state"),
        _money("expected_loss", "Over one year; null if a PD is unknown", True),
        _money("irb_rwa", "Risk-weighted assets by the IRB formula", True),
        _money("standardised_rwa", "Risk-weighted assets by the standardised weights", True),
        _money("assumed_pd_exposure", "Exposure whose PD is not stated, pinned or estimated"),
        _money("assumed_lgd_exposure", "Exposure whose LGD is credit.lgd"),
    ),
)

SECTOR_LGD = ResultTable(
    "sector_lgd",
    "The LGD of each sector's performing loans, beside the one that credit.sector_lgd gives it.",
    key=("sector",),
    columns=(
        _text("sector", "The borrowers' sector. Loans that name none are left out"),
        _EXPOSURE,
        _share("lgd", "Its loans' mean by exposure, from every source, after collateral"),
        _share("sector_lgd", "That of an unsecured loan with no lgd or seniority, if set", True),
        _money("resting_exposure", "The exposure whose LGD rests on that, secured or not"),
        _text("industry", "The industry whose recovery gives it", *RECOVERIES, nullable=True),
        _share("recovery_sd", "The published deviation of that recovery; no model uses it", True),
        Column("defaults", Kind.INTEGER, "The defaults behind that recovery", nullable=True),
    ),
)

CREDIT_LOSS = ResultTable(
    "credit_loss",
    "The one-year credit loss of the performing loans, by five models.",
    key=("model", "confidence"),
    columns=(
        _text(
            "model",
            "The model",
            "normal",
            "creditrisk_plus",
            "default_mode",
            "creditmetrics",
            "irb",
        ),
        _CONFIDENCE,
        _money("expected_loss", "The mean loss, computed exactly"),
        _money("var", "The smallest loss that is not passed with this confidence"),
        _money("es", "The mean of the worst 1 − confidence"),
        _money("capital", "VaR minus expected loss"),
        _money("standard_error", "Of a simulated VaR", True),
        _money("es_standard_error", "Of a simulated ES", True),
        Column("scenarios", Kind.INTEGER, "How many years were simulated", nullable=True),
        _text("note", "What the figures assume, or where they mislead", nullable=True),
    ),
)

OBLIGOR_RISK = ResultTable(
    "obligor_risk",
    "Each borrower with a performing loan: its part in the book's risk, and its room to borrow.",
    key=("obligor_id",),
    large=True,
    columns=(
        _OBLIGOR_ID,
        _text("group_id", "Its economic group", nullable=True),
        _EXPOSURE,
        _money("group_exposure", "The exposure of its group, or of one borrower if it has none"),
        _text("rating", "The riskiest rating in its group"),
        _share("pd", "The mean of its loans' one-year PDs, weighted by exposure × LGD"),
        _PD_SOURCE,
        _share("own_pd", "The PD of its own riskiest performing loan", True),
        _money("expected_loss", "Exposure × pd × LGD"),
        _money("es_contribution", "Its part of default_mode's ES at the highest confidence"),
        _money(
            "headroom",
            "Any obligor_limit of the book at the lowest confidence, less one borrower's exposure",
            True,
        ),
        _money("group_headroom", "That limit less group_exposure", True),
        Column("borrowers", Kind.INTEGER, "How many the row stands for: over 1 for pooled loans"),
    ),
)

OBLIGOR_DEFAULT = ResultTable(
    "obligor_default",
    "Risk-neutral default models, for borrowers that have their inputs, beside the rating's PD.",
    key=("obligor_id",),
    large=True,
    columns=(
        _OBLIGOR_ID,
        _text("rating", "The riskiest rating among its own performing loans"),
        _share("rating_pd", "That rating's one-year PD", True),
        _text(
            "assets_source",
            "Implied by the shares, or as stated",
            "equity",
            "stated",
            nullable=True,
        ),
        Column("assets", Kind.NUMBER, "The firm's assets", "borrower's income currency", True),
        Column("asset_volatility", Kind.NUMBER, "Their volatility", YEARLY, True),
        Column("distance_to_default", Kind.NUMBER, "Merton's d₂", "standard deviations", True),
        _share("merton_pd", "The chance that assets are below debt in one year", True),
        _share("merton_expected_loss", "The share of the debt's value that this takes", True),
        _share("merton_recovery", "The share of the debt that is expected back in default", True),
        _share("black_cox_pd", "The chance that assets touch the debt within the year", True),
        _share("spread_pd", "The one-year PD that its spread pays for", True),
        _share("lgd", "Its loans' mean LGD"),
        Column("years", Kind.NUMBER, "Its loans' mean average life", "years"),
        _share(
            "jarrow_turnbull_loss",
            "The share of a bond's value lost over those years, at spread_pd or else merton_pd",
            True,
        ),
        _share("jarrow_turnbull_tree_loss", "The same on a tree, in whole half-years", True),
        _share("jarrow_lando_turnbull_pd", "Its rating's chance of default over those years", True),
        _share("jarrow_lando_turnbull_loss", "That chance times lgd", True),
    ),
)

CONCENTRATION = ResultTable(
    "concentration",
    "How much of the performing book, and of each part of it, is owed by few borrowers or groups.",
    key=("dimension", "bucket", "confidence"),
    columns=(
        _text(
            "dimension", "How the book is cut", "book", "sector", "region", "segment", "currency"
        ),
        _text("bucket", "The part: all for the book, and (none) for loans that name none"),
        _CONFIDENCE,
        _EXPOSURE,
        Column("borrowers", Kind.INTEGER, "How many borrowers or groups have exposure"),
        _money("largest_exposure", "The exposure of the largest"),
        _share("herfindahl", "H, the sum of their squared shares; null with no exposure", True),
        Column(
            "effective_borrowers",
            Kind.NUMBER,
            "1/H: how many equal borrowers would be as concentrated",
            nullable=True,
        ),
        Column("borrowers_to_60", Kind.INTEGER, "The fewest that owe 60% of the exposure"),
        _share("pd", "The exposure-weighted PD; null if a PD is unknown", True),
        _share("lgd", "The exposure-weighted LGD", True),
        _share("min_capital_ratio", "The least capital over exposure that covers the loss", True),
        _money(
            "obligor_limit",
            "The most that one may owe, within the legal limits; null without capital",
            True,
        ),
        _share("min_capital_ratio_independent", "With independent defaults and no recovery", True),
        _money("obligor_limit_independent", "The limit on those terms, with no legal cap", True),
    ),
)
