"""A scenario, before and after some actions."""

import math
from typing import Any

import pandas as pd

from ...questions.stress import WhatIf
from ...questions.views import Outcome
from ...reports.summary.capital import ratio_table
from ...reports.text_table import aligned, price, printable
from ...tasks.state.book.priced_book import largest_losses, losses_by_borrower
from .layout import dumped, in_blocks, money, plain, share

_BORROWERS_LISTED, _VALUES_LISTED, _ESTIMATES_LISTED = 5, 25, 3
_FIGURES = {
    "reported_ratio": ("today", "capital ratio"),
    "lowest_ratio": ("expected view", "lowest ratio in three years"),
    "lowest_month": ("", "in month"),
    "lowest_tier1_ratio": ("", "lowest tier 1 ratio"),
    "lowest_cet1_ratio": ("", "lowest CET1 ratio"),
    "shortfall": ("", "capital lacking"),
    "credit_loss": ("", "credit loss"),
    "option_ratio": ("option view", "capital ratio"),
    "option_loss": ("", "borrowers' loss"),
    "supervisor_ratio": ("supervisor's view", "capital ratio"),
    "supervisor_loss": ("", "new provisions"),
}
_TIERS = {"lowest_tier1_ratio": "tier1", "lowest_cet1_ratio": "cet1"}
_TIER_NAMES = {"capital": "total", "tier1": "tier 1", "cet1": "CET1", None: "-"}
_BY = {"exposure": "exposure", "credit_loss": "expected loss", "option_loss": "option loss"}


def as_json(answer: WhatIf) -> str:
    def outcome(it: Outcome) -> dict[str, Any]:
        beside = ("shortfall_tier", "by", "assumed", "missing")
        return it.figures | {name: getattr(it, name) for name in beside}

    about = {name: getattr(answer, name) for name in ("run_id", "model", "currency", "rates")}
    return dumped(
        {"before": outcome(answer.before), "after": outcome(answer.after)}
        | {
            "costs": answer.costs,
            "limits": answer.limits,
            "estimates": answer.estimates,
            "scenario": answer.scenario.name,
        }
        | about
    )


def as_text(answer: WhatIf) -> str:
    local, has_actions = answer.currency, not answer.costs.empty
    outcomes = (
        {"before": answer.before, "after": answer.after} if has_actions else {"": answer.before}
    )
    rates = [
        (f"{name}/{local}", price(today), "→", price(shocked), f"{shocked / today - 1:+z.1%}")
        for name, (today, shocked) in answer.rates.iterrows()
    ]
    blocks = {
        "Exchange rates": aligned(rates),
        "Actions": _actions(answer),
        f"The three views, in {local}": [*_views(answer, outcomes), *_remarks(answer)],
        f"By {answer.before.by.index.name}, in {local}": _by(outcomes),
    }
    return in_blocks(blocks if has_actions else blocks | _option_view(answer))


def _actions(answer: WhatIf) -> list[str]:
    lines = []
    for action in answer.costs.to_dict("records"):
        cost = action["yearly_cost"]
        verb = "earns" if pd.notna(cost) and cost < 0 else "costs"
        said = (
            "cost unknown"
            if pd.isna(cost)
            else f"{verb} {answer.currency} {money(abs(cost))} a year"
        )
        lines += [f"{action['description']}: {said}", *(f"  {it}" for it in action["notes"])]
    for figure, *values in answer.limits.to_numpy():
        limit, before, after = map(share if figure.endswith("share") else money, values)
        lines.append(f"This passes the limit of {limit} on {figure}: from {before} to {after}.")
    return [printable(line) for line in lines]


def _views(answer: WhatIf, outcomes: dict[str, Outcome]) -> list[str]:
    rows = []
    for name, labels in _FIGURES.items():
        values, is_ratio = [it.figures[name] for it in outcomes.values()], name.endswith("ratio")
        if name in _TIERS and values[-1] is None:
            continue
        minimum = answer.minimums.get(_TIERS.get(name, "capital"), -math.inf)
        is_below = is_ratio and values[-1] is not None and values[-1] < minimum
        cells = map(share if is_ratio else money, values)
        rows.append((*labels, *cells, f"below {minimum * 100:g}%" * is_below))
        if name == "shortfall" and any(values):
            tiers = (_TIER_NAMES[it.shortfall_tier] for it in outcomes.values())
            rows.append(("", "in the tier", *tiers, ""))
    return aligned([("", "", *outcomes, "")] * (len(outcomes) > 1) + rows, left=2)


def _remarks(answer: WhatIf) -> list[str]:
    after, scenario = answer.after, answer.scenario
    said = [f"No {view} view: {reason}" for view, reason in after.missing.items()]
    if after.capital_stress.empty and "option" not in after.missing:
        said.append("There is no balance sheet, and so no ratio.")
    if not answer.costs.empty:
        said.append("No ratio includes what the actions cost.")
    if moved := [
        f"{name} from {old:.3g} to {new:.3g}"
        for name, old, new in answer.estimates.head(_ESTIMATES_LISTED).to_numpy()
    ]:
        said.append("Part of the change is no effect of the actions, but of estimating again:")
        said += [f"  {each}" for each in moved]
    if after.supervisor_loss is not None and not isinstance(scenario.downgrades or "", dict):
        said.append("The supervisor's downgrades are derived from the expected view.")
    if any(it > 0 for name, it in scenario.rate_shifts.items() if name != answer.currency):
        said.append(
            "Higher foreign rates lower the option view's loss, since the forward falls and the "
            "option is discounted more. No view has the harm of dearer interest to borrowers."
        )
    said += [f"Assumed: {each}." for each in after.assumed]
    return [printable(line) for line in said]


def _by(outcomes: dict[str, Outcome]) -> list[str]:
    table = pd.concat({when: it.by for when, it in outcomes.items()}, axis=1)
    if table.empty:
        return []
    columns = [(when, name) for name in _BY for when in outcomes]
    # A value that one of the two books lacks has nothing in it; a view that is missing is unknown.
    table = table[columns].fillna(dict.fromkeys(table.columns[table.notna().any()], 0.0))
    listed = table.head(_VALUES_LISTED).iterrows()
    rows = [(plain(name) or "(empty)", *map(money, it)) for name, it in listed]
    if len(rest := table.iloc[_VALUES_LISTED:]):
        rows.append((f"{len(rest):,} more", *map(money, rest.sum(min_count=1))))
    header = ["after" if when == "after" else _BY[name] for when, name in columns]
    return aligned([("", *header), *rows])


def _option_view(answer: WhatIf) -> dict[str, list[str]]:
    loans, capital = answer.before.loan_stress, answer.before.capital_stress
    if "option" in answer.before.missing:
        return {}
    totals = loans.groupby("currency")[["value_ccy", "shortfall_ccy", "loss"]].sum()
    losses = [(str(name), *map(money, row)) for name, row in totals.iterrows()]
    header = ("loans in", "value", "less provisions", f"loss in {answer.currency}")
    largest = largest_losses(losses_by_borrower(loans), _BORROWERS_LISTED) if losses else {}
    rows: list[Any] = capital.astype(object).where(capital.notna(), None).to_dict("records")
    return {
        f"Mismatched loans ({answer.model})": aligned([header, *losses]) if losses else ["None"],
        "Capital ratio in the option view": ratio_table(rows, answer.minimums["capital"]),
        "Borrowers who lose most": aligned([(str(it), money(x)) for it, x in largest.items()]),
    }
