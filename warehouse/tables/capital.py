from ..declarations import DAYS, FRACTION, LOCAL_MONEY, Column, Kind, ResultTable

_TARGET = Column(
    "target",
    Kind.TEXT,
    "The ratio: capital over assets, or over risk-weighted assets",
    choices=("leverage", "adequacy"),
)
UNBOUNDED = "there is nothing left to divide by"
"""The `reason` of a figure that is above any limit, such as an exposure over no capital."""

_FIGURE = (
    Column("name", Kind.TEXT, "The figure's name, as [limits] takes it"),
    Column("value", Kind.NUMBER, "Its value, if this run has one", "the row's unit", nullable=True),
    Column("unit", Kind.TEXT, "What it is measured in"),
    Column("higher_is_safer", Kind.BOOLEAN, "Whether a limit on it is a floor"),
    Column("reason", Kind.TEXT, "Why there is no value", nullable=True),
)

NEUTRAL_POSITION = ResultTable(
    "neutral_position",
    "The position that holds a capital ratio still at any exchange rate. The local currency's "
    "row is the rest of capital, so the gaps add up to zero.",
    key=("target", "currency"),
    columns=(
        Column(
            "target",
            Kind.TEXT,
            "The ratio: capital over assets or risk-weighted assets, or a tier over the latter",
            choices=(*_TARGET.choices, "tier1", "cet1"),
        ),
        Column("currency", Kind.CURRENCY, "The currency; indexed units count as the local one"),
        Column("neutral", Kind.NUMBER, "The position that would do so", LOCAL_MONEY),
        Column("actual", Kind.NUMBER, "The bank's position", LOCAL_MONEY),
        Column("gap", Kind.NUMBER, "Actual minus neutral", LOCAL_MONEY),
    ),
)

RATIO_VOLATILITY = ResultTable(
    "ratio_volatility",
    "Each capital ratio under simulated lognormal exchange rates, without borrowers' losses.",
    key=("target",),
    columns=(
        _TARGET,
        Column("horizon_days", Kind.INTEGER, "The business days simulated", DAYS),
        Column("ratio", Kind.NUMBER, "The ratio today", FRACTION),
        Column("sd", Kind.NUMBER, "Its standard deviation", FRACTION),
        Column("sd_if_closed", Kind.NUMBER, "The same with no open position", FRACTION),
        Column("low", Kind.NUMBER, "Its quantile at one minus market.confidence", FRACTION),
    ),
)

RATIO_DISTRIBUTION = ResultTable(
    "ratio_distribution",
    "The ratios behind ratio_volatility in equal bins, for drawing. One that never moves has one.",
    key=("target", "bin"),
    columns=(
        _TARGET,
        Column("bin", Kind.INTEGER, "From 1, lowest ratio first"),
        Column("ratio_from", Kind.NUMBER, "The bin's lower edge", FRACTION),
        Column("ratio_to", Kind.NUMBER, "Its upper edge", FRACTION),
        Column("probability", Kind.NUMBER, "Its chance; an end bin adds what is beyond", FRACTION),
        Column("probability_if_closed", Kind.NUMBER, "The same with no open position", FRACTION),
    ),
)

LOAN_RWA = ResultTable(
    "loan_rwa",
    "The loans' risk-weighted assets in each scenario, before any loss, by capital.loan_weights.",
    key=("scenario", "currency", "asset_class", "basis"),
    columns=(
        Column("scenario", Kind.TEXT, "The stress scenario; base has no shock"),
        Column("currency", Kind.CURRENCY, "The loans' currency"),
        Column("asset_class", Kind.TEXT, "Their Basel class, as in loan_credit"),
        Column(
            "basis",
            Kind.TEXT,
            "What sets the weight",
            choices=("own", "default", "ltv", "class"),
        ),
        Column("exposure", Kind.NUMBER, "Net of provisions, at the scenario's rates", LOCAL_MONEY),
        Column("rwa", Kind.NUMBER, "That times the loans' weights", LOCAL_MONEY),
        Column("unhedged_rwa", Kind.NUMBER, "The part that the multiplier adds", LOCAL_MONEY),
    ),
)

FX_CAPITAL = ResultTable(
    "fx_capital",
    "The capital charge for FX risk by each method. They are alternatives: do not add them.",
    key=("method",),
    columns=(
        Column(
            "method",
            Kind.TEXT,
            "How the charge is set; the last two need a VaR",
            choices=(
                "standard",
                "usd_base",
                "structural",
                "eclectic",
                "ratio_neutral",
                "regulatory_var",
                "internal_model",
            ),
        ),
        Column("charge", Kind.NUMBER, "The capital required", LOCAL_MONEY),
        Column("assumed", Kind.TEXT, "What the charge had to assume, if anything", nullable=True),
    ),
)

FIGURES = ResultTable(
    "figures",
    "Every headline figure, on which a limit can be set.",
    key=("name",),
    columns=(
        *_FIGURE,
        Column("analysis", Kind.TEXT, "The analysis that gives it: see meta.steps"),
        Column("meaning", Kind.TEXT, "What it measures"),
    ),
)

LIMITS = ResultTable(
    "limits",
    "Each limit of the settings and the rules, against its figure.",
    key=("name",),
    columns=(
        *_FIGURE,
        Column("threshold", Kind.NUMBER, "The limit", "the row's unit"),
        Column(
            "use",
            Kind.NUMBER,
            "Value over threshold, or the inverse for a floor; null unless the divisor is positive",
            FRACTION,
            nullable=True,
        ),
        Column(
            "status",
            Kind.TEXT,
            "Where the figure stands",
            choices=("ok", "warning", "breach", "not_measured"),
        ),
        Column(
            "standing",
            Kind.TEXT,
            "Whether the threshold is the bank's own, or a rule's and read in the regulator's text",
            choices=("settings", "verified", "unverified"),
        ),
    ),
)

RULES = ResultTable(
    "rules",
    "The values of the rule pack, as the run used them.",
    key=("name",),
    columns=(
        Column("name", Kind.TEXT, "The setting that it fills, or the name of a reference"),
        Column("value", Kind.TEXT, "The value in force, as JSON"),
        Column("pack_value", Kind.TEXT, "The pack's own value, as JSON"),
        Column("pack", Kind.TEXT, "The pack that gives it"),
        Column("dated", Kind.DATE, "When that pack was last reviewed"),
        Column(
            "applies_from",
            Kind.DATE,
            "The first day of the pack's value, if it states one",
            nullable=True,
        ),
        Column("source", Kind.TEXT, "Where the pack's value comes from"),
        Column(
            "standing",
            Kind.TEXT,
            "Whether the pack's value was read in the regulator's own text",
            choices=("verified", "unverified"),
        ),
        Column("overridden", Kind.BOOLEAN, "Whether the bank's settings changed it"),
    ),
)
