"""A proposed loan's price."""

from ...questions.quotation import Quote
from ...reports.text_table import aligned, printable
from .layout import dumped, in_blocks, share
from .loan import option_lines

_FIGURES = ("spread", "par_spread", "safe_rate", "expected_loss", "capital_cost", "all_in_rate")
_ROWS = {
    "safe_rate": "safe rate",
    "expected_loss": "+ expected loss",
    "mismatch_loss": "    of which the mismatch",
    "capital_cost": "+ cost of capital",
    "all_in_rate": "= all-in rate",
    "pd": "one-year PD",
    "lgd": "LGD",
    "risk_weight": "risk weight",
}


def as_json(answer: Quote) -> str:
    figures = {name: getattr(answer, name) for name in (*_FIGURES, "cost_of_capital")}
    return dumped(figures | {"by_currency": answer.table, "notes": answer.notes})


def as_text(answer: Quote) -> str:
    table = answer.table
    rows = [(label, *map(share, table[name])) for name, label in _ROWS.items()]
    rows.insert(list(_ROWS).index("pd"), ("", *[""] * len(table)))
    price = [
        *aligned([("the loan in", *table.index), *rows]),
        f"Capital is {share(answer.minimum_ratio)} of the weighted loan, and costs "
        f"{share(answer.cost_of_capital)}. Add your own costs and funding spread.",
        *map(printable, answer.notes),
    ]
    spreads = [f"Spread to charge for the mismatch: {share(answer.spread)} a year"]
    if answer.loan.option:
        spreads.append(
            f"As a par coupon, with interest at risk too: {share(answer.par_spread)} a year"
        )
        spreads += _option_views_rate(answer)
    return in_blocks(
        {
            "All-in rate, a year": price,
            "The option view's price": [*spreads, "", *option_lines(answer.loan)],
        }
    )


def _option_views_rate(answer: Quote) -> list[str]:
    if answer.all_in_rate is None or answer.par_spread is None:
        return []
    instead = answer.all_in_rate - answer.table["mismatch_loss"].iat[0] + answer.par_spread
    return [
        "Do not add it to the all-in rate, which has the mismatch already. In place of that part, "
        f"it gives {share(instead)}."
    ]
