from ..declarations import FRACTION, LOCAL_MONEY, ROW_MONEY, YEARLY, Column, Kind, ResultTable

STATUSES = ("mismatched", "matched", "defaulted", "credit_balance")
KINDS = ("local_earner", "third_currency", "foreign_earner", "exporter", "importer")
TOLERANCE_SOURCES = (
    "breakeven_rate", "max_depreciation", "debt_capacity", "rating", "segment", "assumed", "costs",
)  # fmt: skip
ASSUMPTIONS = (
    "anchor", "bullet", "ccf", "collateral_currency", "collateral_type", "income", "income_growth",
    "interest_rate", "jumps", "provision", "term", "tolerance",
)  # fmt: skip
TERMS = ("0-3m", "3-6m", "6-12m", "1-3y", "3-5y", "5y+")

_LOAN_MONEY = "loan's currency"
_RATE = "bank's currency per unit of risk_currency; for a third currency, the income's"
_LOAN_ID = Column("loan_id", Kind.TEXT, "The loan's id")
_OBLIGOR_ID = Column("obligor_id", Kind.TEXT, "The borrower's id")
_CURRENCY = Column("currency", Kind.CURRENCY, "The loan's currency")
_RISK_CURRENCY = Column("risk_currency", Kind.CURRENCY, "The currency whose move hurts")
_RATING = Column("rating", Kind.TEXT, "The loan's rating")
_STATUS = Column("status", Kind.TEXT, "Only the first carries an option", choices=STATUSES)
_MODEL = Column("model", Kind.TEXT, "The pricing model", choices=("black_scholes", "merton", "kou"))
_SCENARIO = Column("scenario", Kind.TEXT, "The stress scenario; base has no shock")
_SOURCE = Column(
    "tolerance_source", Kind.TEXT, "Where the strike came from", choices=TOLERANCE_SOURCES
)
_LOANS = Column("loans", Kind.INTEGER, "How many loans; a pooled row counts all of its own")
_EXPOSURE = Column("exposure", Kind.NUMBER, "What is owed and may be drawn, less cash", LOCAL_MONEY)
_PROVISION = Column("provision", Kind.NUMBER, "The provisions held", LOCAL_MONEY)
_VALUE = Column("value", Kind.NUMBER, "The risk-neutral value of the mismatch", LOCAL_MONEY)
_EQUAL_RATES = Column(
    "value_equal_rates",
    Kind.NUMBER,
    "The value if the borrower's side earned the risk currency's interest rates",
    LOCAL_MONEY,
)
_TOTAL_LOSS = Column(
    "total_loss", Kind.NUMBER, "The value plus delta and gamma at an adverse move", LOCAL_MONEY
)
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

LOAN_STATUS = ResultTable(
    "loan_status",
    "Every loan that is not written off, and whether it carries an option.",
    key=("loan_id",),
    large=True,
    columns=(
        _LOAN_ID,
        _OBLIGOR_ID,
        _CURRENCY,
        _STATUS,
        Column("balance", Kind.NUMBER, "The balance at today's rate", LOCAL_MONEY),
    ),
)

BOOK_TIE_OUT = ResultTable(
    "book_tie_out",
    "The book in four parts. A currency's rows add up to its loans that are not written off.",
    key=("status", "currency"),
    columns=(
        _STATUS,
        _CURRENCY,
        _LOANS,
        Column("balance_ccy", Kind.NUMBER, "Their balance", ROW_MONEY),
        Column("balance", Kind.NUMBER, "That at today's rate", LOCAL_MONEY),
        _EXPOSURE,
        _PROVISION,
    ),
)

MISMATCH_PARAMETERS = ResultTable(
    "mismatch_parameters",
    "The parameters that price the mismatch, where each came from, and what history says.",
    key=("base", "quote", "model", "parameter"),
    columns=(
        Column("base", Kind.CURRENCY, "The currency whose price is modelled"),
        Column("quote", Kind.CURRENCY, "The currency that it is priced in"),
        _MODEL,
        Column("parameter", Kind.TEXT, "The parameter's name, as in the settings"),
        Column("value", Kind.NUMBER, "Its value; volatility and intensity are yearly"),
        Column(
            "origin",
            Kind.TEXT,
            "Where it came from",
            choices=("pinned", "estimated", "doubling_chance", "fitted", "assumed"),
        ),
        Column(
            "fitted",
            Kind.NUMBER,
            "Its maximum-likelihood estimate; null with too little history",
            nullable=True,
        ),
    ),
)

LOAN_MISMATCH = ResultTable(
    "loan_mismatch",
    "The option inside each performing mismatched loan, under the headline model.",
    key=("loan_id",),
    large=True,
    columns=(
        _LOAN_ID,
        _OBLIGOR_ID,
        _CURRENCY,
        _RISK_CURRENCY,
        Column("kind", Kind.TEXT, "The kind of borrower", choices=KINDS),
        Column("option", Kind.TEXT, "What the bank has written", choices=("call", "put")),
        Column(
            "exposure_ccy", Kind.NUMBER, "What is owed and may be drawn, less cash", _LOAN_MONEY
        ),
        Column("years", Kind.NUMBER, "The time left to maturity", "years of 360 days"),
        Column("average_life", Kind.NUMBER, "The mean term of repayments", "years of 360 days"),
        Column("spot", Kind.NUMBER, "Today's rate", _RATE),
        Column(
            "strike",
            Kind.NUMBER,
            "The rate beyond which the borrower cannot pay today; null for an assumed mix, "
            "and when no rate divides paying from failing",
            "as spot",
            nullable=True,
        ),
        _SOURCE,
        Column(
            "anchor",
            Kind.DATE,
            "The day a tolerance is measured from; null for the mean of a year",
            nullable=True,
        ),
        Column("value_ccy", Kind.NUMBER, "The risk-neutral value of the mismatch", _LOAN_MONEY),
        _VALUE,
        _EQUAL_RATES,
        _DELTA,
        Column("gamma_ccy", Kind.NUMBER, "The derivative of delta_ccy by spot", "risk_currency"),
        Column("vega", Kind.NUMBER, "The derivative of value by volatility", LOCAL_MONEY),
        _TOTAL_LOSS,
        Column("market_value_ccy", Kind.NUMBER, "The balance less value_ccy", _LOAN_MONEY),
        Column(
            "spread",
            Kind.NUMBER,
            "The spread that pays for the option; null once the loan is due",
            YEARLY,
            nullable=True,
        ),
        Column(
            "par_spread",
            Kind.NUMBER,
            "The coupon that makes the loan, with its interest, worth par, less a safe loan's",
            YEARLY,
            nullable=True,
        ),
        Column(
            "covered",
            Kind.NUMBER,
            "The share of the exposure that its collateral covers today, after the haircut",
            FRACTION,
            within=(0, 1),
        ),
        Column(
            "chance_past_strike",
            Kind.NUMBER,
            "The risk-neutral chance that the rate is past the strike at maturity",
            FRACTION,
        ),
        Column(
            "assumed",
            Kind.TEXT,
            f"What was assumed for this loan, separated by commas: {', '.join(ASSUMPTIONS)}",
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
        Column("sector", Kind.TEXT, "The borrower's sector, if known", nullable=True),
        _LOANS,
        _EXPOSURE,
        _VALUE,
        _PROVISION,
        _DELTA,
    ),
)

MISMATCH_PROVISIONS = ResultTable(
    "mismatch_provisions",
    "Provisions and required capital against the headline model, by rating and remaining term.",
    key=("rating", "term"),
    columns=(
        _RATING,
        Column("term", Kind.TEXT, "The time left to maturity, upper end included", choices=TERMS),
        _LOANS,
        _EXPOSURE,
        _VALUE,
        _EQUAL_RATES,
        _PROVISION,
        Column("shortfall", Kind.NUMBER, "The value less provisions", LOCAL_MONEY),
        _TOTAL_LOSS,
        Column("required_capital", Kind.NUMBER, "Minimum ratio × weight × exposure", LOCAL_MONEY),
        Column("total_shortfall", Kind.NUMBER, "Total loss less both of those", LOCAL_MONEY),
    ),
)

MISMATCH_TOLERANCES = ResultTable(
    "mismatch_tolerances",
    "How much of the mismatched book rests on each source of the strike.",
    key=("tolerance_source",),
    columns=(
        _SOURCE,
        _LOANS,
        _EXPOSURE,
        Column("share", Kind.NUMBER, "Its share of the mismatched exposure", FRACTION),
        _VALUE,
        Column("value_low", Kind.NUMBER, "The value at the highest assumed tolerance", LOCAL_MONEY),
        Column("value_high", Kind.NUMBER, "The value at the lowest", LOCAL_MONEY),
        Column("inferred_anchor", Kind.NUMBER, "Exposure whose anchor is inferred", LOCAL_MONEY),
        Column("old_anchor", Kind.NUMBER, "Exposure whose anchor is over a year old", LOCAL_MONEY),
        Column("assumed_bullets", Kind.NUMBER, "Exposure taken to be a bullet", LOCAL_MONEY),
    ),
)

HIDDEN_POSITION = ResultTable(
    "hidden_position",
    "The FX position that borrowers hand the bank, beside the one that it reports.",
    key=("currency",),
    columns=(
        Column("currency", Kind.CURRENCY, "The foreign currency"),
        Column(
            "reported_ccy",
            Kind.NUMBER,
            "The bank's own position; null without a balance",
            ROW_MONEY,
            nullable=True,
        ),
        Column("hidden_ccy", Kind.NUMBER, "The delta of the mismatch", ROW_MONEY),
        Column("total_ccy", Kind.NUMBER, "Their sum", ROW_MONEY, nullable=True),
        Column("reported", Kind.NUMBER, "The first at spot", LOCAL_MONEY, nullable=True),
        Column("hidden", Kind.NUMBER, "The second at spot", LOCAL_MONEY),
    ),
)

BREAKEVEN_CURVE = ResultTable(
    "breakeven_curve",
    "How much of the book is past its strike as one currency moves, and the others stay.",
    key=("risk_currency", "depreciation"),
    columns=(
        _RISK_CURRENCY,
        Column("depreciation", Kind.NUMBER, "The rise in its price", FRACTION),
        Column("rate", Kind.NUMBER, "Its price after that", LOCAL_MONEY),
        Column("exposure", Kind.NUMBER, "Unhedged, past its strike, at today's rates", LOCAL_MONEY),
        Column("share", Kind.NUMBER, "That over the exposure to this currency", FRACTION),
        Column("share_of_book", Kind.NUMBER, "That over all performing loans", FRACTION),
    ),
)

JUMPS = ("bank", "benign", "medium", "uncertain")
LOSS_BY_TOLERANCE = ResultTable(
    "loss_by_tolerance",
    "What an unsecured bullet loan to a local earner loses, at today's rates and volatility.",
    key=("risk_currency", "jumps", "max_depreciation", "days"),
    columns=(
        _RISK_CURRENCY,
        Column(
            "jumps",
            Kind.TEXT,
            "The headline model, or Merton's with a doubling_chance of 0.1%, 1% or 5%",
            choices=JUMPS,
        ),
        Column("max_depreciation", Kind.NUMBER, "The tolerance, from today's rate", FRACTION),
        Column("days", Kind.INTEGER, "The loan's term, in calendar days"),
        Column("value_share", Kind.NUMBER, "The risk-neutral value, over the loan", FRACTION),
        Column("total_loss_share", Kind.NUMBER, "The total loss, over the loan", FRACTION),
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
    columns=(_SCENARIO, _MODEL, _CURRENCY, *_STRESSED),
)

DEFAULTED_STRESS = ResultTable(
    "defaulted_stress",
    "What the mismatched loans that are already in default lose in each scenario.",
    key=("scenario", "currency"),
    columns=(
        _SCENARIO,
        _CURRENCY,
        Column(
            "value_ccy",
            Kind.NUMBER,
            "Exposure times the greater of its LGD and the mismatch's share, after the shock",
            _LOAN_MONEY,
        ),
        *_STRESSED[1:],
    ),
)
