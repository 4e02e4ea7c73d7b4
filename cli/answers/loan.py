"""One loan's account in words and tables."""

from dataclasses import asdict

import pandas as pd

from ...questions.expected_loss import ExpectedAccount
from ...questions.one_loan import LoanAccount, OptionAccount
from ...reports.text_table import aligned, percent, printable
from ...warehouse.datasets import LOANS
from .expected_loss import expected_loss_lines
from .layout import plain, share

_KINDS = {
    "local_earner": "owes {risk_currency} and earns {quote}",
    "third_currency": "owes {risk_currency} and earns {quote}",
    "foreign_earner": "owes {quote} and earns {risk_currency}",
    "exporter": "owes and earns {risk_currency}, and has costs in {quote}",
    "importer": "owes and earns {quote}, and has costs in {risk_currency}",
}
_NO_OPTION = {
    "matched": "matched: the borrower earns the currency that it owes",
    "defaulted": "in default, and matched: a devaluation adds nothing to its loss",
    "written_off": "written off, so it counts only in rating histories",
    "credit_balance": "a credit balance, so it carries no option",
}
_REPAYMENTS_SHOWN = 12


def explanation(account: LoanAccount) -> list[str]:
    model, local = account.model, account.local
    stated = account.row[LOANS.names].dropna().drop("name", errors="ignore")
    lines = [
        printable(f"Loan {account.row['loan_id']}, from {'; borrower from '.join(account.places)}"),
        *_indented(aligned([(str(name), plain(value)) for name, value in stated.items()], 2)),
        "",
        _status(account),
    ]
    if option := account.option:
        lines += [*_option_lines(option, model, local), "", "Repayments, each an option of its own"]
        lines += [*_indented(_repayments(option.repayments)), "", "Results"]
        lines += [*_indented(_results(option, local)), "", "Stress, on capped terms"]
        lines += _indented(_stress(option, local))
    if isinstance(account.expected, ExpectedAccount):
        lines += ["", *expected_loss_lines(account.expected, account.row)]
    elif account.expected:
        lines += ["", printable(f"There is no expected credit loss: {account.expected}")]
    return lines


def option_lines(account: LoanAccount) -> list[str]:
    """Say how the loan is mismatched, and what its option is worth."""
    if (option := account.option) is None:
        return [_status(account)]
    terms = _option_lines(option, account.model, account.local)
    return [_status(account), *terms, "", *_indented(_results(option, account.local))]


def _status(account: LoanAccount) -> str:
    if account.option is None:
        return f"The loan is {_NO_OPTION[account.row['status']]}."
    how = _KINDS[account.row["kind"]].format_map(account.row.to_dict())
    said = f"The borrower {how}: the bank has written a {account.option.result['option']}."
    if account.row["in_default"]:
        said += " It is in default, so a stress takes the greater of that and its LGD."
    return said


def _option_lines(option: OptionAccount, model: str, local: str) -> list[str]:
    result, terms, chosen = option.result, option.terms, option.model
    strike = "none" if pd.isna(result["strike"]) else f"{result['strike']:.6g}"
    if result["tolerance_source"] == "assumed":
        strike = "an equal mix of mismatch.assumed_tolerances"
    parameters = ", ".join(f"{name} {value:.4g}" for name, value in asdict(chosen.model).items())
    origins = f"volatility {chosen.volatility_origin}"
    origins += f", jumps {chosen.jumps_origin}" if chosen.jumps_origin else ""
    rows = [
        ("spot", f"{result['spot']:.6g} {terms['quote']} per {terms['risk_currency']}"),
        ("strike", f"{strike} (source: {result['tolerance_source']})"),
        ("model", f"{model}: {parameters} ({origins})"),
        ("assumed", result["assumed"].replace(",", ", ") or "nothing"),
    ]
    if pd.notna(terms["anchor_rate"]):
        when = plain(result["anchor"]) if pd.notna(result["anchor"]) else "the year's mean"
        when += ", inferred" if terms["anchor_is_inferred"] else ""
        rows.insert(1, ("anchor", f"{terms['anchor_rate']:.6g} in today's money ({when})"))
    if terms["growth"]:
        rows.insert(-2, ("income", f"grows {percent(terms['growth'])} a year, and the strike too"))
    if terms["cover_ccy"]:
        pledged_in = terms.dropna().get("collateral_currency", local)
        worth = f"{terms['cover_ccy']:,.2f} {pledged_in} after its haircut"
        rows.insert(-2, ("collateral", f"{worth}: covers {percent(terms['covered'])} today"))
    return _indented(aligned(rows, left=2))


def _repayments(due: pd.DataFrame) -> list[str]:
    rows = [
        (f"{days:.0f}", percent(part), percent(local), percent(foreign))
        for days, part, local, foreign in due.to_numpy()
    ]
    if len(rows) > _REPAYMENTS_SHOWN:
        rows[_REPAYMENTS_SHOWN - 2 : -1] = [
            (f"… {len(rows) - _REPAYMENTS_SHOWN + 1} more", "", "", "")
        ]
    return aligned([("in days", "share", "borrower's rate", "risk currency's rate"), *rows], 0)


def _results(option: OptionAccount, local: str) -> list[str]:
    result = option.result
    owed, risk = result["currency"], result["risk_currency"]
    rows = [
        ("exposure", f"{result['exposure_ccy']:,.2f}", owed),
        ("value, risk-neutral", f"{result['value_ccy']:,.2f}", owed),
        *((f"  {name}", f"{value:,.2f}", local) for name, value in option.value_by_model.items()),
        ("  with equal interest rates", f"{result['value_equal_rates']:,.2f}", local),
        ("total loss", f"{result['total_loss']:,.2f}", local),
        ("market value", f"{result['market_value_ccy']:,.2f}", owed),
        ("hidden position", f"{result['delta_ccy']:,.2f}", risk),
        ("average life", f"{result['average_life']:.2f}", "years"),
        ("fair spread", share(result["spread"]), "a year"),
        ("par spread", share(result["par_spread"]), "a year"),
        ("ends past its strike", percent(result["chance_past_strike"]), "risk-neutral"),
    ]
    return aligned(rows, right=(False, True, False))


def _stress(option: OptionAccount, local: str) -> list[str]:
    owed = option.result["currency"]
    header = ("scenario", "rate", f"value {owed}", f"less provision {owed}", f"loss {local}")
    columns = option.stress[["scenario", "rate", "value_ccy", "shortfall_ccy", "loss"]]
    rows = [
        (name, f"{rate:.6g}", *(f"{amount:,.2f}" for amount in amounts))
        for name, rate, *amounts in columns.to_numpy()
    ]
    return aligned([header, *rows])


def _indented(lines: list[str]) -> list[str]:
    return [f"  {line}" for line in lines]
