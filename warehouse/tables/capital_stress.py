from ..declarations import FRACTION, LOCAL_MONEY, YEARLY, Column, Kind, ResultTable

_SCENARIO = Column("scenario", Kind.TEXT, "The stress scenario; base has no shock")
_DEPRECIATION = Column(
    "depreciation",
    Kind.NUMBER,
    "The rise in foreign currencies' price; null when they differ: see scenarios",
    FRACTION,
    nullable=True,
)
_FX_GAIN = Column("fx_gain", Kind.NUMBER, "The gain on the bank's own position", LOCAL_MONEY)
_AFTER = (
    Column("capital", Kind.NUMBER, "Capital after the gain and the losses", LOCAL_MONEY),
    Column("rwa", Kind.NUMBER, "Risk-weighted assets after the gain and the losses", LOCAL_MONEY),
    Column("ratio", Kind.NUMBER, "Capital over rwa, if any", FRACTION, nullable=True),
    Column("leverage_ratio", Kind.NUMBER, "Capital over assets, if any", FRACTION, nullable=True),
)
TIER_RATIOS = (
    Column("tier1_ratio", Kind.NUMBER, "The ratio of tier 1, if given", FRACTION, nullable=True),
    Column("cet1_ratio", Kind.NUMBER, "The ratio of CET1, if given", FRACTION, nullable=True),
)
_BUFFER_SURPLUS = Column(
    "buffer_surplus",
    Kind.NUMBER,
    "The least that any tier holds above its minimum and the buffers; negative inside them",
    LOCAL_MONEY,
)

CAPITAL_TIERS = ResultTable(
    "capital_tiers",
    "Reported capital, and the tiers that are given, against the rules. Each holds the next.",
    key=("tier",),
    columns=(
        Column("tier", Kind.TEXT, "The tier", choices=("capital", "tier1", "cet1")),
        Column("amount", Kind.NUMBER, "Its amount today", LOCAL_MONEY),
        Column("ratio", Kind.NUMBER, "That over risk-weighted assets", FRACTION, nullable=True),
        Column("minimum", Kind.NUMBER, "The least ratio allowed, if any", FRACTION, nullable=True),
        Column("with_buffers", Kind.NUMBER, "That plus bank.buffers", FRACTION, nullable=True),
        Column("surplus", Kind.NUMBER, "What it holds above that", LOCAL_MONEY, nullable=True),
    ),
)

SCENARIOS = ResultTable(
    "scenarios",
    "What each stress scenario does to each currency.",
    key=("scenario", "currency"),
    columns=(
        _SCENARIO,
        Column("currency", Kind.CURRENCY, "The currency, the bank's own included"),
        Column("depreciation", Kind.NUMBER, "The rise in its price", FRACTION),
        Column("spot", Kind.NUMBER, "Its price after the shock", LOCAL_MONEY),
        Column("volatility_factor", Kind.NUMBER, "What volatility is multiplied by"),
        Column("rate_shift", Kind.NUMBER, "What is added to its interest rates", YEARLY),
    ),
)

CAPITAL_STRESS = ResultTable(
    "capital_stress",
    "The capital ratio in each scenario, with the losses of mismatched borrowers.",
    key=("scenario",),
    columns=(
        Column(
            "scenario",
            Kind.TEXT,
            "The scenario. Reported is the bank's own view; base adds the unprovisioned mismatch",
        ),
        _DEPRECIATION,
        _FX_GAIN,
        Column(
            "mismatch_loss", Kind.NUMBER, "The loss on performing mismatched loans", LOCAL_MONEY
        ),
        Column("defaulted_loss", Kind.NUMBER, "The loss on those already in default", LOCAL_MONEY),
        *_AFTER,
        Column(
            "ratio_without_mismatch",
            Kind.NUMBER,
            "The ratio if no borrower were hurt",
            FRACTION,
            nullable=True,
        ),
        *TIER_RATIOS,
        _BUFFER_SURPLUS,
    ),
)

DOWNGRADE_STRESS = ResultTable(
    "downgrade_stress",
    "Provisions on the loans that a scenario downgrades, or whose cover it moves.",
    key=("scenario", "currency", "rating"),
    columns=(
        _SCENARIO,
        Column("currency", Kind.CURRENCY, "The loans' currency"),
        Column("rating", Kind.TEXT, "Their rating before the shock"),
        Column("exposure", Kind.NUMBER, "Their exposure, at the shocked rates", LOCAL_MONEY),
        Column("exposed", Kind.NUMBER, "The part of it that is an exposed borrower's", LOCAL_MONEY),
        Column("provision_today", Kind.NUMBER, "What they require today", LOCAL_MONEY),
        Column("provision_before", Kind.NUMBER, "The same, at the shocked rates", LOCAL_MONEY),
        Column("provision_after", Kind.NUMBER, "What they require after the shock", LOCAL_MONEY),
        Column("loss", Kind.NUMBER, "The increase, if any", LOCAL_MONEY),
    ),
)

CAPITAL_DOWNGRADE = ResultTable(
    "capital_downgrade",
    "The capital ratio with the loss through ratings: an alternative to capital_stress.",
    key=("scenario",),
    columns=(
        _SCENARIO,
        _DEPRECIATION,
        _FX_GAIN,
        Column("provision_loss", Kind.NUMBER, "The increase in provisions", LOCAL_MONEY),
        *_AFTER,
        *TIER_RATIOS,
        _BUFFER_SURPLUS,
        Column("capital_today", Kind.NUMBER, "Capital before the shock", LOCAL_MONEY),
        Column("capital_revaluation", Kind.NUMBER, "The rise of foreign_capital", LOCAL_MONEY),
        Column("rwa_today", Kind.NUMBER, "Risk-weighted assets before the shock", LOCAL_MONEY),
        Column("rwa_revaluation", Kind.NUMBER, "What the new rates add to them", LOCAL_MONEY),
        Column("rwa_provisioned", Kind.NUMBER, "What new provisions take off them", LOCAL_MONEY),
    ),
)
