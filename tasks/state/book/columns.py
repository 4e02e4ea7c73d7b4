"""The columns that the loan book has beyond those of `loans`. Nothing else adds any."""

from ....warehouse.datasets import LOANS
from ....warehouse.declarations import FRACTION, LOCAL_MONEY, ROW_MONEY, Column, Kind

DERIVED_COLUMNS = (
    Column("spot", Kind.NUMBER, "The price of one unit of the loan's currency", LOCAL_MONEY),
    Column("borrowers", Kind.INTEGER, "How many the row stands for: `pooled_borrowers`, or 1"),
    Column(
        "owed_ccy",
        Kind.NUMBER,
        "Balance + accrued interest + ccf × undrawn; 0 if written off",
        ROW_MONEY,
    ),
    Column("exposure_ccy", Kind.NUMBER, "That less cash collateral, and at least 0", ROW_MONEY),
    Column("exposure", Kind.NUMBER, "The same at spot", LOCAL_MONEY),
    Column("in_default", Kind.BOOLEAN, "By its rating, over 90 days past due, or written off"),
    Column("is_performing", Kind.BOOLEAN, "Neither in default nor a credit balance"),
    Column("is_open_ended", Kind.BOOLEAN, "With no maturity, or one over a century away"),
    Column("is_retail", Kind.BOOLEAN, "To a household, by `asset_class` or else by `credit_type`"),
    Column("provision_held", Kind.NUMBER, "The provision at spot, or 0", LOCAL_MONEY),
    Column("cover_ccy", Kind.NUMBER, "The collateral after its haircut", "collateral_currency"),
    Column("covered", Kind.NUMBER, "The share of the exposure that this covers today", FRACTION),
    Column("unsecured_lgd", Kind.NUMBER, "Its own `lgd`, or that with no collateral", FRACTION),
    Column("lgd_source", Kind.TEXT, "As in `loan_credit`"),
    Column("status", Kind.TEXT, "As in `loan_status`, or `written_off`"),
    Column("kind", Kind.TEXT, "The kind of mismatch, as in `loan_mismatch`; empty if none"),
    Column("risk_currency", Kind.CURRENCY, "The currency whose price hurts a mismatched loan"),
    Column("quote", Kind.CURRENCY, "The currency that the price is in"),
    Column("owes_local", Kind.BOOLEAN, "Whether the loan is in local money or an indexed unit"),
)

BOOK_COLUMNS = [*LOANS.schema.names, *(column.name for column in DERIVED_COLUMNS)]
