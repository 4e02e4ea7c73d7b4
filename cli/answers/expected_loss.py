"""One loan's PD, LGD and expected credit loss, in tables."""

import pandas as pd

from ...questions.expected_loss import ExpectedAccount
from ...reports.text_table import aligned, percent, printable

_SPANS = {1: "the next twelve months", 2: "its whole life", 3: "in default"}
_MONTHS_SHOWN = (1, 2, 3, 6, 12, 24, 36, 60, 120)


def expected_loss_lines(account: ExpectedAccount, loan: pd.Series) -> list[str]:
    dollar, own = account.pd_pressures
    held_at = f"at pressures of {dollar:.4f} and {own:.4f}"
    terms = [
        (
            "PD",
            f"{account.one_year_pd:.3%} ({account.pd_source}), {held_at}",
        ),
        ("LGD", f"{percent(account.lgd)} ({loan['lgd_source']})"),
        *(
            (f"{term} sensitivity", f"{it.value:.3f} ({it.source})")
            for term, it in vars(account.fit).items()
        ),
    ]
    lines = aligned(terms, left=2)
    for name, months in account.months.items():
        total, weight = months["loss"].sum(), percent(account.weights[name])
        lines += ["", printable(f"{name}, weighted {weight}: {total:,.2f} {loan['currency']}")]
        lines += _months(months)
    lines += ["", f"expected credit loss  {account.ecl_ccy:,.2f}  {loan['currency']}"]
    heading = f"Expected credit loss: stage {account.stage}, {_SPANS[account.stage]}"
    return [heading, *(f"  {line}".rstrip() for line in lines)]


def _months(months: pd.DataFrame) -> list[str]:
    """Show some months and the last. A loss is the product of the five columns before it."""
    shown = months[months["month"].isin([*_MONTHS_SHOWN, len(months)])]
    styles = {
        "month": "d", "dollar_pressure": ".4f", "own_pressure": ".4f", "pd": ".3%",
        "survival": ".3%", "hazard": ".4%", "lgd": ".2%", "exposure": ",.2f",
        "discount": ".4f", "loss": ",.2f",
    }  # fmt: skip
    header = tuple(name.removesuffix("_pressure") for name in styles)
    rows = [
        tuple(format(row[name], style) for name, style in styles.items())
        for row in shown.to_dict("records")
    ]
    return aligned([header, *rows], 0)
