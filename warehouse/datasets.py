"""The inputs."""

from typing import get_args

from ..settings.errors import SettingsError, suggestion
from ..settings.sections.provisions import CreditType
from .declarations import (
    DAYS,
    FRACTION,
    LOCAL_MONEY,
    ROW_MONEY,
    YEARLY,
    Column,
    Dataset,
    Kind,
    optional,
    tentative,
)

_AS_OF = Column("as_of", Kind.DATE, "The snapshot's date")
_OBLIGOR_ID = Column("obligor_id", Kind.TEXT, "The borrower's id")
_RATING = Column("rating", Kind.TEXT, "A rating in credit.ratings or credit.withdrawn")
_INCOME_MONEY = "borrower's income currency"
_COMPOUNDING = (
    "continuous",
    "simple",
    "annual",
    "semiannual",
    "quarterly",
    "monthly",
    "daily",
    "par",
)

FX = Dataset(
    "fx",
    "Exchange rates: one row a fixing.",
    key=("date", "base", "quote", "source"),
    columns=(
        Column("date", Kind.DATE, "The day of the fixing"),
        Column("base", Kind.CURRENCY, "The currency that is priced: USD in USD/UYU"),
        Column("quote", Kind.CURRENCY, "The currency that it is priced in: UYU in USD/UYU"),
        Column("rate", Kind.NUMBER, "The price of one unit of base", "quote currency"),
        optional("source", Kind.TEXT, "Who published the fixing"),
    ),
)

CURVES = Dataset(
    "curves",
    "Risk-free zero rates: one row a point.",
    key=("date", "currency", "tenor_days"),
    columns=(
        Column("date", Kind.DATE, "The day of the curve"),
        Column("currency", Kind.CURRENCY, "The curve's currency"),
        Column("tenor_days", Kind.INTEGER, "The point's term; a year is 360", DAYS),
        Column("rate", Kind.NUMBER, "The zero rate", YEARLY),
        optional(
            "compounding",
            Kind.TEXT,
            "Continuous when empty; par is the yield of a bond with half-yearly coupons",
            choices=_COMPOUNDING,
        ),
    ),
)

INDICES = Dataset(
    "indices",
    "Price and wage indices: one row a value.",
    key=("date", "currency", "kind"),
    columns=(
        Column("date", Kind.DATE, "The day of the value; a month with no day is its last day"),
        Column("currency", Kind.CURRENCY, "The currency of the prices or wages"),
        Column("value", Kind.NUMBER, "The index's level, on one base throughout"),
        optional("kind", Kind.TEXT, "Prices when empty", choices=("prices", "wages")),
    ),
)

PROBLEM_LOANS = Dataset(
    "problem_loans",
    "The history of problem loans: one row a currency and date.",
    key=("date", "currency"),
    columns=(
        Column("date", Kind.DATE, "The day of the share; a month with no day is its last day"),
        Column("currency", Kind.CURRENCY, "The loans' currency"),
        Column("share", Kind.NUMBER, "The share of loans that is overdue or in default", FRACTION),
    ),
)

BORROWER_COLUMNS = (
    optional("name", Kind.TEXT, "The borrower's name"),
    optional("group_id", Kind.TEXT, "The borrower's economic group"),
    optional("sector", Kind.TEXT, "The borrower's line of business"),
    optional("region", Kind.TEXT, "Where the borrower is"),
    optional("segment", Kind.TEXT, "The bank's own class of borrower"),
    optional(
        "income_currency", Kind.CURRENCY, "What the borrower earns; the bank's own when empty"
    ),
    optional(
        "max_depreciation", Kind.NUMBER, "The adverse move that the borrower can bear", FRACTION
    ),
    optional("assessed_on", Kind.DATE, "The day from which max_depreciation is measured"),
    optional(
        "breakeven_rate",
        Kind.NUMBER,
        "The exchange rate beyond which the borrower cannot pay",
        "bank's currency per foreign unit; between two foreign ones, income per unit of the loan's",
    ),
    optional(
        "debt_capacity", Kind.NUMBER, "The most debt that the borrower can repay", _INCOME_MONEY
    ),
    optional("asset_volatility", Kind.NUMBER, "The volatility of the borrower's assets", YEARLY),
    optional("asset_fx_correlation", Kind.NUMBER, "Their correlation with the exchange rate"),
    optional("assets", Kind.NUMBER, "The borrower's assets", _INCOME_MONEY),
    optional("local_costs", Kind.NUMBER, "An exporter's costs at home", LOCAL_MONEY),
    optional("foreign_costs", Kind.NUMBER, "An importer's costs abroad", "cost_currency"),
    optional("cost_currency", Kind.CURRENCY, "The currency of foreign_costs; USD when empty"),
    optional("debt", Kind.NUMBER, "The borrower's whole debt", _INCOME_MONEY),
    optional("equity", Kind.NUMBER, "The market value of the borrower's shares", _INCOME_MONEY),
    optional("equity_volatility", Kind.NUMBER, "The volatility of those shares", YEARLY),
    optional("spread", Kind.NUMBER, "The borrower's credit spread", YEARLY),
    optional("asset_class", Kind.TEXT, "The borrower's Basel asset class"),
    optional("turnover", Kind.NUMBER, "The borrower's yearly sales", "EUR millions"),
    optional(
        "hedged_share", Kind.NUMBER, "The share of the debt that the borrower hedges", FRACTION
    ),
    tentative("exposed", Kind.BOOLEAN, "The bank's own flag for currency-induced credit risk"),
    tentative(
        "credit_type",
        Kind.TEXT,
        "The type by which the rules set provisions",
        choices=get_args(CreditType),
    ),
)

LOANS = Dataset(
    "loans",
    "The loan book: one row a loan and date. A loan's own column overrides its borrower's.",
    key=("as_of", "loan_id"),
    large=True,
    columns=(
        _AS_OF,
        Column("loan_id", Kind.TEXT, "The loan's id"),
        _OBLIGOR_ID,
        Column("currency", Kind.CURRENCY, "The currency that is owed"),
        Column("balance", Kind.NUMBER, "What is owed; negative for a credit balance", ROW_MONEY),
        Column(
            "maturity_date",
            Kind.DATE,
            "The last payment's day; empty or in the year 9999 for an open-ended loan",
            nullable=True,
        ),
        _RATING,
        optional(
            "amortisation", Kind.TEXT, "Bullet when empty", "", ("bullet", "linear", "annuity")
        ),
        optional(
            "payment_months", Kind.INTEGER, "The time between payments; 1 when empty", "months"
        ),
        optional("interest_rate", Kind.NUMBER, "The rate that the borrower pays", YEARLY),
        optional(
            "provision",
            Kind.NUMBER,
            "The provision held against the loan; in provision_currency, if that is given",
            ROW_MONEY,
        ),
        optional("lgd", Kind.NUMBER, "The share that is lost in default", FRACTION),
        optional("seniority", Kind.TEXT, "The loan's rank among the borrower's debts"),
        optional("cash_collateral", Kind.NUMBER, "Cash pledged against the loan", ROW_MONEY),
        optional("days_past_due", Kind.INTEGER, "The delay in paying; over 90 is default", DAYS),
        optional("written_off", Kind.BOOLEAN, "Whether the loan is written off, which is default"),
        *BORROWER_COLUMNS,
        tentative(
            "collateral_value",
            Kind.NUMBER,
            "This loan's share of its collateral, apart from cash_collateral",
            "collateral_currency",
        ),
        tentative(
            "collateral_currency",
            Kind.CURRENCY,
            "The currency of collateral_value; the bank's own when empty",
        ),
        tentative(
            "collateral_type",
            Kind.TEXT,
            "Other when empty",
            choices=("property", "liquid", "other"),
        ),
        tentative(
            "undrawn",
            Kind.NUMBER,
            "What may still be drawn; a guarantee given is this with a zero balance",
            ROW_MONEY,
        ),
        tentative("ccf", Kind.NUMBER, "The share of undrawn that is drawn by default", FRACTION),
        tentative("accrued_interest", Kind.NUMBER, "Interest owed beyond the balance", ROW_MONEY),
        tentative(
            "provision_currency", Kind.CURRENCY, "The provision's currency; the loan's when empty"
        ),
        tentative("originated_on", Kind.DATE, "The day the loan was made"),
        tentative("original_rating", Kind.TEXT, "Its rating on that day"),
        tentative("pd", Kind.NUMBER, "The loan's own one-year probability of default", FRACTION),
        tentative("stage", Kind.INTEGER, "The bank's own IFRS 9 stage: 1, 2 or 3"),
        tentative("risk_weight", Kind.NUMBER, "The loan's own, for capital.loan_weights", FRACTION),
        tentative(
            "pooled_borrowers",
            Kind.INTEGER,
            "How many equal borrowers the row stands for, its amounts being their totals",
        ),
    ),
)

OBLIGORS = Dataset(
    "obligors",
    "Borrowers: one row a borrower and date.",
    key=("as_of", "obligor_id"),
    large=True,
    columns=(_AS_OF, _OBLIGOR_ID, *BORROWER_COLUMNS),
)

RATINGS = Dataset(
    "ratings",
    "Rating history: one row an event.",
    key=("date", "obligor_id"),
    large=True,
    columns=(Column("date", Kind.DATE, "The day the rating took effect"), _OBLIGOR_ID, _RATING),
)

BALANCE = Dataset(
    "balance",
    "The balance sheet: one row a currency and date, the bank's own currency included.",
    key=("as_of", "currency"),
    columns=(
        _AS_OF,
        Column("currency", Kind.CURRENCY, "The currency of the row; gold is XAU"),
        Column("assets", Kind.NUMBER, "Assets, with the loans net of provisions", ROW_MONEY),
        Column("liabilities", Kind.NUMBER, "Liabilities, without capital", ROW_MONEY),
        optional(
            "risk_weight", Kind.NUMBER, "The assets' average risk weight; 1 when empty", FRACTION
        ),
        optional(
            "structural", Kind.NUMBER, "The part of the position that is structural", ROW_MONEY
        ),
        optional("unbooked", Kind.NUMBER, "Economic value that the books leave out", ROW_MONEY),
    ),
)

CAPITAL = Dataset(
    "capital",
    "Regulatory capital: one row a date. Without it, capital is net assets.",
    key=("as_of",),
    columns=(
        _AS_OF,
        Column("capital", Kind.NUMBER, "Regulatory capital", LOCAL_MONEY),
        optional(
            "other_rwa", Kind.NUMBER, "Risk-weighted assets beyond the balance's", LOCAL_MONEY
        ),
        tentative(
            "profit",
            Kind.NUMBER,
            "The last twelve months' profit, before provisions and tax",
            LOCAL_MONEY,
        ),
        tentative("tier1", Kind.NUMBER, "The part of capital that is tier 1", LOCAL_MONEY),
        tentative("cet1", Kind.NUMBER, "The part of tier 1 that is common equity", LOCAL_MONEY),
        tentative(
            "foreign_capital",
            Kind.NUMBER,
            "The part of tier 2 that is owed in foreign currency; in capital and in liabilities",
            "foreign_capital_currency",
        ),
        tentative("foreign_capital_currency", Kind.CURRENCY, "Its currency; USD when empty"),
    ),
)

DERIVATIVES = Dataset(
    "derivatives",
    "FX derivatives: one row a trade and date, and for a swap one row a leg.",
    key=("as_of", "trade_id"),
    large=True,
    columns=(
        _AS_OF,
        Column("trade_id", Kind.TEXT, "The trade's id"),
        Column(
            "kind",
            Kind.TEXT,
            "The instrument",
            choices=("forward", "future", "ndf", "swap", "call", "put"),
        ),
        Column("currency", Kind.CURRENCY, "The currency that is bought or sold"),
        Column("notional", Kind.NUMBER, "The amount; bought is positive", ROW_MONEY),
        Column("strike", Kind.NUMBER, "The agreed price of one unit", "counter_currency"),
        Column("maturity_date", Kind.DATE, "The day of settlement or expiry"),
        optional("counter_currency", Kind.CURRENCY, "What is paid; the bank's currency when empty"),
        optional("volatility", Kind.NUMBER, "An option's implied volatility", YEARLY),
        optional("exercise", Kind.TEXT, "European when empty", choices=("european", "american")),
        optional("barrier", Kind.NUMBER, "The rate that knocks an option out", "counter_currency"),
        tentative("obligor_id", Kind.TEXT, "The borrower that is the other side of the trade"),
    ),
)

DATASETS = {
    dataset.name: dataset
    for dataset in (
        FX,
        CURVES,
        LOANS,
        OBLIGORS,
        RATINGS,
        BALANCE,
        CAPITAL,
        DERIVATIVES,
        INDICES,
        PROBLEM_LOANS,
    )
}


def dataset_named(name: str) -> Dataset:
    """Return the declaration of the input that docs/tables.md lists under `name`."""
    if name not in DATASETS:
        raise SettingsError(
            f'"{name}" is not one of {", ".join(DATASETS)}: {suggestion(name, DATASETS)}'
        )
    return DATASETS[name]
