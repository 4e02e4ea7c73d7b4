from ..declarations import FRACTION, LOCAL_MONEY, YEARLY, Column, Kind, ResultTable

_LOAN_MONEY = "loan's currency"
_LOAN_ID = Column("loan_id", Kind.TEXT, "The loan's id")
_CURRENCY = Column("currency", Kind.CURRENCY, "The loan's currency")
_RISK_CURRENCY = Column("risk_currency", Kind.CURRENCY, "The currency whose move hurts")
_RATING = Column("rating", Kind.TEXT, "The loan's rating")
_SECTOR = Column("sector", Kind.TEXT, "The borrower's sector, if known", nullable=True)
_MODEL = Column("model", Kind.TEXT, "The pricing model", choices=("black_scholes", "merton", "kou"))
_SCENARIO = Column("scenario", Kind.TEXT, "The stress scenario; base has no shock")
_VALUE = Column("value", Kind.NUMBER, "The risk-neutral value of the mismatch", LOCAL_MONEY)
_DELTA = Column(
    "delta_ccy", Kind.NUMBER, "The bank's hidden position; short is negative", "risk_currency"
)
_STRESSED = (
    Column("value_ccy", Kind.NUMBER, "The value after the shock, on capped terms", _LOAN_MONEY),
    Column("shortfall_ccy", Kind.NUMBER, "That value less the provision", _LOAN_MONEY),
    Column(
        "loss",
        Kind.NUMBER,
        "The shortfall, floored at zero loan by loan, at the shocked rate",
        LOCAL_MONEY,
    ),
)
_ORIGINS = ("pinned", "estimated", "assumed")

MISMATCH_PARAMETERS = ResultTable(
    "mismatch_parameters",
    "The parameters that price the mismatch, and where each came from.",
    key=("base", "quote", "model", "parameter"),
    columns=(
        Column("base", Kind.CURRENCY, "The currency whose price is modelled"),
        Column("quote", Kind.CURRENCY, "The currency that it is priced in"),
        _MODEL,
        Column("parameter", Kind.TEXT, "The parameter's name, as in the settings"),
        Column("value", Kind.NUMBER, "Its value; volatility and intensity are yearly"),
        Column("origin", Kind.TEXT, "Where it came from", choices=_ORIGINS),
    ),
)

LOAN_MISMATCH = ResultTable(
    "loan_mismatch",
    "The option inside each performing mismatched loan, under the headline model.",
    key=("loan_id",),
    large=True,
    columns=(
        _LOAN_ID,
        Column("obligor_id", Kind.TEXT, "The borrower's id"),
        _CURRENCY,
        _RISK_CURRENCY,
        Column("option", Kind.TEXT, "What the bank has written", choices=("call", "put")),
        Column("exposure_ccy", Kind.NUMBER, "The balance less cash collateral", _LOAN_MONEY),
        Column("years", Kind.NUMBER, "The time left to maturity", "years of 360 days"),
        Column("spot", Kind.NUMBER, "Today's rate", "as breakeven_rate"),
        Column(
            "strike",
            Kind.NUMBER,
            "The rate beyond which the borrower cannot pay; null for an assumed mix",
            "as breakeven_rate",
            nullable=True,
        ),
        Column(
            "tolerance_source",
            Kind.TEXT,
            "Where the strike came from",
            choices=("breakeven_rate", "max_depreciation", "assumed"),
        ),
        Column("anchor", Kind.DATE, "The day a tolerance is measured from", nullable=True),
        Column("value_ccy", Kind.NUMBER, "The risk-neutral value of the mismatch", _LOAN_MONEY),
        _VALUE,
        _DELTA,
        Column("spread", Kind.NUMBER, "The spread that pays for it", YEARLY, nullable=True),
        Column(
            "assumed",
            Kind.TEXT,
            "What was assumed for this loan, separated by commas",
            choices=("anchor", "bullet", "income", "jumps", "provision", "term", "tolerance"),
        ),
    ),
)

MISMATCH = ResultTable(
    "mismatch",
    "The mismatched book under each model. Filter on one model before summing.",
    key=("model", "currency", "risk_currency", "rating", "sector"),
    columns=(
        _MODEL,
        _CURRENCY,
        _RISK_CURRENCY,
        _RATING,
        _SECTOR,
        Column("loans", Kind.INTEGER, "How many loans"),
        Column("exposure", Kind.NUMBER, "Their balance less cash collateral", LOCAL_MONEY),
        _VALUE,
        Column("provision", Kind.NUMBER, "The provisions held against them", LOCAL_MONEY),
        _DELTA,
    ),
)

LOAN_STRESS = ResultTable(
    "loan_stress",
    "Each mismatched loan in each scenario, under the headline model.",
    key=("scenario", "loan_id"),
    large=True,
    columns=(_SCENARIO, _LOAN_ID, _CURRENCY, *_STRESSED),
)

MISMATCH_STRESS = ResultTable(
    "mismatch_stress",
    "The mismatched book in each scenario, under each model.",
    key=("scenario", "model", "currency"),
    columns=(
        _SCENARIO,
        _MODEL,
        _CURRENCY,
        Column("depreciation", Kind.NUMBER, "The rise in foreign currencies' price", FRACTION),
        *_STRESSED,
    ),
)
