from ..declarations import FRACTION, LOCAL_MONEY, Column, Kind, ResultTable
from .capital_stress import TIER_RATIOS

_CONFIDENCE = Column("confidence", Kind.NUMBER, "The confidence level", FRACTION)
_FIGURES = (
    _CONFIDENCE,
    Column("expected_loss", Kind.NUMBER, "The mean loss over a year", LOCAL_MONEY),
    Column("var", Kind.NUMBER, "The loss not exceeded at that confidence", LOCAL_MONEY),
    Column("es", Kind.NUMBER, "The mean loss beyond it", LOCAL_MONEY),
    Column("capital", Kind.NUMBER, "VaR less the expected loss", LOCAL_MONEY),
    Column("standard_error", Kind.NUMBER, "VaR's simulation error; for sum, a bound", LOCAL_MONEY),
    Column("scenarios", Kind.INTEGER, "The years simulated"),
    Column("assumed", Kind.TEXT, "The assumed values that the row rests on", nullable=True),
    Column("note", Kind.TEXT, "What it leaves out or approximates", nullable=True),
)
_VIEW = Column(
    "view",
    Kind.TEXT,
    "The position in the books, or that plus the balance's unbooked value",
    choices=("accounting", "economic"),
)
_FX_OR_JOINT = Column("risk", Kind.TEXT, "The loss", choices=("fx", "joint"))
_ANY_CURRENCY = Column("currency", Kind.CURRENCY, "The currency, the bank's own included")
_SPOT = Column("spot", Kind.NUMBER, "Its price today", LOCAL_MONEY)
_TARGET = Column(
    "target",
    Kind.TEXT,
    "What is reached",
    choices=(
        "minimum_ratio",
        "zero_capital",
        "minimum_ratio_expected",
        "minimum_tiers",
        "minimum_tiers_expected",
        "buffers",
    ),
)

ECONOMIC_CAPITAL = ResultTable(
    "economic_capital",
    "One-year losses under currency crises, before provisions.",
    key=("risk", "confidence"),
    columns=(
        Column(
            "risk",
            Kind.TEXT,
            "Three risks alone, their figures added, all three in the same years, and that with "
            "the expected view's defaults in place of the mismatch",
            choices=("fx", "credit", "mismatch", "sum", "joint", "joint_expected"),
        ),
        *_FIGURES,
    ),
)

ECONOMIC_CAPITAL_UNBOOKED = ResultTable(
    "economic_capital_unbooked",
    "The economic view of economic_capital: the position includes the balance's unbooked value.",
    key=("risk", "confidence"),
    columns=(_FX_OR_JOINT, *_FIGURES),
)

LOSS_BIN = (
    Column("bin", Kind.INTEGER, "From 1, smallest loss first"),
    Column("loss_from", Kind.NUMBER, "The bin's lower edge", LOCAL_MONEY),
    Column("loss_to", Kind.NUMBER, "Its upper edge", LOCAL_MONEY),
    Column("probability", Kind.NUMBER, "Its chance; each end bin adds the 0.01% beyond", FRACTION),
    Column("exceedance", Kind.NUMBER, "The chance of a loss above loss_to", FRACTION),
)

LOSS_DISTRIBUTION = ResultTable(
    "loss_distribution",
    "Each simulated one-year loss in equal bins, for drawing. A loss that never varies has one.",
    key=("view", "risk", "bin"),
    columns=(
        _VIEW,
        Column("risk", Kind.TEXT, "The loss", choices=("fx", "credit", "mismatch", "joint")),
        *LOSS_BIN,
    ),
)

CRISIS_PARAMETERS = ResultTable(
    "crisis_parameters",
    "Each currency in the crisis model: what went in, and what the simulation gave.",
    key=("currency",),
    columns=(
        _ANY_CURRENCY,
        Column("probability", Kind.NUMBER, "The chance of its country's crisis", FRACTION),
        Column("probability_assumed", Kind.BOOLEAN, "Whether that is the default"),
        Column("depreciation", Kind.NUMBER, "The mean rise of other currencies in it", FRACTION),
        Column("depreciation_assumed", Kind.BOOLEAN, "Whether that is the default"),
        Column("frequency", Kind.NUMBER, "The crisis's simulated frequency", FRACTION),
        Column(
            "frequency_with_local", Kind.NUMBER, "That of it and a local one together", FRACTION
        ),
        _SPOT,
        Column("forward", Kind.NUMBER, "Its one-year forward", LOCAL_MONEY),
        Column("simulated_mean", Kind.NUMBER, "Its mean simulated price", LOCAL_MONEY),
        Column("volatility", Kind.NUMBER, "The yearly volatility of the days drawn", FRACTION),
        Column("days", Kind.INTEGER, "How many days there are to draw from"),
    ),
)

CRISIS_CONTRIBUTION = ResultTable(
    "crisis_contribution",
    "Economic capital by currency. A mismatch counts under its risk currency.",
    key=("view", "risk", "confidence", "currency"),
    columns=(
        _VIEW,
        _FX_OR_JOINT,
        _CONFIDENCE,
        _ANY_CURRENCY,
        Column("expected_loss", Kind.NUMBER, "Its mean loss", LOCAL_MONEY),
        Column("es_contribution", Kind.NUMBER, "Its Euler share of ES", LOCAL_MONEY),
        Column("capital_contribution", Kind.NUMBER, "Its Euler share of capital", LOCAL_MONEY),
        Column("marginal_capital", Kind.NUMBER, "The fall in capital without it", LOCAL_MONEY),
    ),
)

CRISIS_WORST_YEARS = ResultTable(
    "crisis_worst_years",
    "Simulated years spread evenly through the tail beyond the highest confidence, by currency.",
    key=("view", "risk", "rank", "currency"),
    columns=(
        _VIEW,
        _FX_OR_JOINT,
        Column("rank", Kind.INTEGER, "From 1, the worst year first"),
        _ANY_CURRENCY,
        Column("exceedance", Kind.NUMBER, "The chance of a worse year", FRACTION),
        Column("in_crisis", Kind.BOOLEAN, "Whether the currency's country is in crisis"),
        Column("depreciation", Kind.NUMBER, "The rise in its price", FRACTION),
        Column("rate", Kind.NUMBER, "Its price at the end of the year", LOCAL_MONEY),
        Column("credit_factor", Kind.NUMBER, "The economy's factor, in deviations; low is bad"),
        Column("loss", Kind.NUMBER, "The currency's part of the year's loss", LOCAL_MONEY),
    ),
)

CRISIS_SENSITIVITY = ResultTable(
    "crisis_sensitivity",
    "Economic capital, in the accounting view, with one assumption changed at a time.",
    key=("parameter", "value", "risk", "confidence"),
    columns=(
        Column(
            "parameter",
            Kind.TEXT,
            "What is changed; a factor multiplies every currency's value",
            choices=(
                "correlation",
                "credit_link",
                "probability_factor",
                "depreciation_factor",
                "volatility_factor",
            ),
        ),
        Column("value", Kind.NUMBER, "What it is changed to"),
        _FX_OR_JOINT,
        _CONFIDENCE,
        Column("capital", Kind.NUMBER, "Capital with that change", LOCAL_MONEY),
        Column("change", Kind.NUMBER, "That less the capital in economic_capital", LOCAL_MONEY),
    ),
)

REVERSE_STRESS = ResultTable(
    "reverse_stress",
    "The smallest uniform depreciation that breaks the bank, with its borrowers' losses.",
    key=("target",),
    columns=(
        _TARGET,
        Column(
            "threshold",
            Kind.NUMBER,
            "The ratio that this means; null if no tier reaches its own",
            FRACTION,
            nullable=True,
        ),
        Column(
            "depreciation",
            Kind.NUMBER,
            "The rise in foreign currencies' price: 0 if already there, null if not by +1,000%",
            FRACTION,
            nullable=True,
        ),
        Column("currency", Kind.CURRENCY, "The bank's main foreign currency", nullable=True),
        Column("spot", Kind.NUMBER, "Its price today", LOCAL_MONEY, nullable=True),
        Column("rate", Kind.NUMBER, "Its price there", LOCAL_MONEY, nullable=True),
        Column("fx_gain", Kind.NUMBER, "The own position's gain there", LOCAL_MONEY, nullable=True),
        Column(
            "mismatch_loss",
            Kind.NUMBER,
            "The loss on performing mismatched loans; on a path, all charges to its lowest month",
            LOCAL_MONEY,
            nullable=True,
        ),
        Column(
            "defaulted_loss",
            Kind.NUMBER,
            "That on those in default; null on a path",
            LOCAL_MONEY,
            nullable=True,
        ),
        Column(
            "capital",
            Kind.NUMBER,
            "Capital after the gain and the losses",
            LOCAL_MONEY,
            nullable=True,
        ),
        Column("ratio", Kind.NUMBER, "The capital ratio there", FRACTION, nullable=True),
        *TIER_RATIOS,
        Column(
            "tier",
            Kind.TEXT,
            "The tier that reaches its threshold first",
            nullable=True,
            choices=("capital", "tier1", "cet1"),
        ),
        Column("assumed", Kind.TEXT, "The assumed values that the row rests on", nullable=True),
    ),
)

REVERSE_STRESS_RATES = ResultTable(
    "reverse_stress_rates",
    "Every exchange rate at each target of the reverse stress that is reached.",
    key=("target", "currency"),
    columns=(
        _TARGET,
        Column("currency", Kind.CURRENCY, "The foreign currency"),
        _SPOT,
        Column("rate", Kind.NUMBER, "Its price there", LOCAL_MONEY),
    ),
)

REVERSE_STRESS_BORROWERS = ResultTable(
    "reverse_stress_borrowers",
    "The borrowers that lose most at each target of the reverse stress that is reached.",
    key=("target", "rank"),
    columns=(
        _TARGET,
        Column("rank", Kind.INTEGER, "From 1, the largest loss first"),
        Column("obligor_id", Kind.TEXT, "The borrower"),
        Column("loss", Kind.NUMBER, "The loss on its loans beyond provisions", LOCAL_MONEY),
        Column("share", Kind.NUMBER, "That over the loss on all loans", FRACTION),
    ),
)

RATIO_CURVE = ResultTable(
    "ratio_curve",
    "The capital ratio against a uniform depreciation, with and without borrowers' losses.",
    key=("depreciation",),
    columns=(
        Column("depreciation", Kind.NUMBER, "The rise in foreign currencies' price", FRACTION),
        Column("currency", Kind.CURRENCY, "The bank's main foreign currency", nullable=True),
        Column("rate", Kind.NUMBER, "Its price there", LOCAL_MONEY, nullable=True),
        Column("fx_gain", Kind.NUMBER, "The gain on the bank's own position", LOCAL_MONEY),
        Column("mismatch_loss", Kind.NUMBER, "The loss on mismatched loans", LOCAL_MONEY),
        Column("capital", Kind.NUMBER, "Capital after the gain and the losses", LOCAL_MONEY),
        Column("ratio", Kind.NUMBER, "The capital ratio, if any", FRACTION, nullable=True),
        Column(
            "ratio_without_mismatch",
            Kind.NUMBER,
            "The ratio if no borrower were hurt",
            FRACTION,
            nullable=True,
        ),
        *TIER_RATIOS,
    ),
)
