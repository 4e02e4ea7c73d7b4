from ...settings.provision_tables import PARTS
from ..declarations import FRACTION, LOCAL_MONEY, Column, Kind, ResultTable
from .credit import NOT_STATED

_SCENARIO = Column("scenario", Kind.TEXT, "The stress scenario")
_CURRENCY = Column("currency", Kind.CURRENCY, "The loans' currency")
_RATING = Column("rating", Kind.TEXT, "Their rating today")
_CREDIT_TYPE = Column("credit_type", Kind.TEXT, f"Their credit_type, or {NOT_STATED}")
_PART = Column("part", Kind.TEXT, "The part of the loans, by what covers it", choices=PARTS)

REQUIRED_PROVISIONS = ResultTable(
    "required_provisions",
    "The provisions that the rules require, beside those held.",
    key=("currency", "rating", "segment"),
    columns=(
        _CURRENCY,
        _RATING,
        Column("segment", Kind.TEXT, f"Their segment, or {NOT_STATED}"),
        Column("exposure", Kind.NUMBER, "Their exposure, net of cash collateral", LOCAL_MONEY),
        Column("covered", Kind.NUMBER, "The part of it that collateral covers", LOCAL_MONEY),
        Column("cash", Kind.NUMBER, "What cash collateral covers besides", LOCAL_MONEY),
        Column(
            "required",
            Kind.NUMBER,
            "What the rules require; null if the rating has no rate",
            LOCAL_MONEY,
            nullable=True,
        ),
        Column("held", Kind.NUMBER, "The provisions in the loan book", LOCAL_MONEY),
    ),
)

PROVISION_RATES = ResultTable(
    "provision_rates",
    "The rate that each rating requires, for the credit types and collateral in the book.",
    key=("credit_type", "part", "rating"),
    columns=(
        _CREDIT_TYPE,
        _PART,
        Column("rating", Kind.TEXT, "A rating that has a rate"),
        Column("rate", Kind.NUMBER, "The share of that part to be provisioned", FRACTION),
    ),
)

DOWNGRADE_MATRIX = ResultTable(
    "downgrade_matrix",
    "How each scenario moves exposed borrowers. A rating with no row stays.",
    key=("scenario", "from_rating", "to_rating"),
    columns=(
        _SCENARIO,
        Column("from_rating", Kind.TEXT, "The rating today"),
        Column("to_rating", Kind.TEXT, "The rating after the shock"),
        Column("share", Kind.NUMBER, "The share of the exposure that ends there", FRACTION),
        Column("is_assumed", Kind.BOOLEAN, "Whether the row is derived from the expected view"),
        Column(
            "basis",
            Kind.TEXT,
            "The row is the bank's; or it shifts a year's moves from its history or the reference "
            "matrix; or it knows only of default, by the PD; or it knows of no move",
            choices=("stated", "duration", "reference", "pd", "none"),
        ),
        Column("shift", Kind.NUMBER, "A derived row's shift on the probit scale", nullable=True),
    ),
)

DOWNGRADE_LINES = ResultTable(
    "downgrade_lines",
    "The arithmetic behind downgrade_stress: each provision is an amount times a rate.",
    key=("scenario", "currency", "rating", "credit_type", "is_exposed", "part"),
    columns=(
        _SCENARIO,
        _CURRENCY,
        _RATING,
        _CREDIT_TYPE,
        Column("is_exposed", Kind.BOOLEAN, "Whether the matrix moves them"),
        _PART,
        Column("amount_today", Kind.NUMBER, "That part at today's exchange rates", LOCAL_MONEY),
        Column("rate_today", Kind.NUMBER, "Its rate in provision_rates", FRACTION),
        Column("provision_today", Kind.NUMBER, "Their product", LOCAL_MONEY),
        Column("growth", Kind.NUMBER, "The currency's price after the shock, over today's"),
        Column("provision_before", Kind.NUMBER, "provision_today times that", LOCAL_MONEY),
        Column("amount_after", Kind.NUMBER, "That part at the shocked rates", LOCAL_MONEY),
        Column("rate_after", Kind.NUMBER, "Its rates, weighted by the matrix's row", FRACTION),
        Column("provision_after", Kind.NUMBER, "Their product", LOCAL_MONEY),
    ),
)
