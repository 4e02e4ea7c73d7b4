"""What a reader calls each scenario: "dollar +35%" for `deval_35`."""

import re
from collections import Counter
from typing import Any

from ..settings.sections.stress import BASE_SCENARIO, REPORTED_SCENARIO
from ..warehouse.tables.capital_stress import SCENARIOS
from ..warehouse.tables.crisis import REVERSE_STRESS
from .language.words import Words
from .stored_run import StoredRun

_NAMED_FOR_ITS_SIZE = re.compile(r"(deval|reval)_\d+")
_NAMED_FOR_ITS_YEAR = re.compile(r"replay_\d{4}")


def scenario_names(run: StoredRun, say: Words) -> dict[str, str]:
    """Return each scenario's plain name, by its stored one. No two are the same."""
    stated = run.manifest.settings["stress"]
    plain = {name: say.term("scenario", name) for name in (REPORTED_SCENARIO, BASE_SCENARIO)}
    plain |= {scenario["name"]: _plain_name(run, say, scenario) for scenario in stated}
    uses = Counter(plain.values())
    return {name: it if uses[it] == 1 else f"{it} [{name}]" for name, it in plain.items()}


def _plain_name(run: StoredRun, say: Words, scenario: dict[str, Any]) -> str:
    name, move = scenario["name"], _move(run, say, scenario)
    if move and _NAMED_FOR_ITS_SIZE.fullmatch(name):
        return move
    words = name.replace("_", " ")
    if scenario["replay"] and _NAMED_FOR_ITS_YEAR.fullmatch(name):
        words = say("scenario.replay", year=name[-4:])
    return f"{words} ({move})" if move else words


def _move(run: StoredRun, say: Words, scenario: dict[str, Any]) -> str:
    """Name the move of the bank's main currency or, if that stays still, the largest."""
    rows = run.rows(SCENARIOS, scenario=scenario["name"])
    moves = {row["currency"]: row["depreciation"] for row in rows if row["depreciation"]}
    main = (run.row(REVERSE_STRESS) or {}).get("currency") or "USD"
    currency = main if main in moves else max(moves, key=lambda it: abs(moves[it]), default=None)
    size = moves.get(currency, scenario["depreciation"])
    # The stored shock is a path's largest move in twelve months, and the path may go further.
    if (path := scenario.get("path")) and currency not in scenario["currencies"]:
        size = max(path, key=abs)
    if not size:
        return ""
    named = say.term("currency_name", currency) if currency else say("scenario.any_currency")
    return f"{named} {say.formats.level(round(size, 3), signed=True)}"
