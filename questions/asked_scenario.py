"""The scenario of a what-if: one of the run's, shocks of its own, or the first with the second."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..settings.bounds import DEPRECIATION, Meant
from ..settings.errors import SettingsError, suggestion
from ..settings.sections.stress import BASE_SCENARIO, Scenario
from ..settings.toml_file import validated
from ..tasks.state.market.today import HeldCurrencies, Market
from .published import AskedBank

log = logging.getLogger("descalce")

OWN_NAME = "what_if"
_DOUBTED_FALL = -0.5


def asked_scenario(
    bank: AskedBank, name: str | None, shocks: Mapping[str, Any], levels: Mapping[str, float]
) -> Scenario:
    """`shocks` are keys of `[[stress]]`, and `levels` exchange rates. With none, it is `base`."""
    scenarios = {each.name: each for each in bank.settings.scenarios}
    if name is not None and name not in scenarios:
        raise SettingsError(
            f'"{name}" is not a scenario of this run: {suggestion(name, scenarios)}'
        )
    named = scenarios[name or BASE_SCENARIO]
    if not shocks and not levels:
        return named
    market, held = bank.get(Market), bank.get(HeldCurrencies)
    if twice := sorted(levels.keys() & shocks.get("currencies", {}).keys()):
        raise SettingsError(f"--rate and --currency both move {twice[0]}: give one of them.")
    stated = {} if named.name == BASE_SCENARIO else named.model_dump(exclude_defaults=True)
    # A move that is asked for replaces the scenario's own, however that one was written.
    if "depreciation" in shocks or "replay" in shocks:
        stated = {key: it for key, it in stated.items() if key not in ("path", "replay")}
    stated |= {key: it for key, it in shocks.items() if key not in ("currencies", "rate_shifts")}
    rises = {
        it: _rise(market, held, it, typed) for it, typed in shocks.get("currencies", {}).items()
    }
    stated["currencies"] = named.currencies | rises | _rises(market, levels)
    stated["rate_shifts"] = named.rate_shifts | shocks.get("rate_shifts", {})
    return validated(Scenario, stated | {"name": OWN_NAME}, Path("The scenario"))


def _rise(market: Market, held: list[str], currency: str, typed: Any) -> float:
    """Read one currency's rise. People give its new price instead, which is a valid number too."""
    hint = f"If you mean its price, give --rate {currency}={typed}."
    try:
        rise = DEPRECIATION.read(typed)
    except ValueError as error:
        raise SettingsError(f"--currency {currency}: {error}. {hint}") from None
    is_near_spot = currency in held and 0.8 < rise / market.spot(currency) < 1.5
    if not isinstance(rise, Meant) and (rise > 1 or is_near_spot):
        log.warning(f"--currency {currency}={typed} is a rise of {rise:+,.0%}. {hint}")
    return Meant(rise)


def _rises(market: Market, levels: Mapping[str, float]) -> dict[str, float]:
    rises = {}
    for currency, level in levels.items():
        if not market.bank.is_foreign(currency):
            raise SettingsError(
                f"--rate {currency}: that is local money. Give the price of a foreign currency in "
                f"{market.local}."
            )
        spot = market.spot(currency)
        rises[currency] = rise = Meant(level / spot - 1)
        said = f"--rate {currency}={level:g} is {rise:+,.0%} from today's {spot:.6g}"
        if rise not in DEPRECIATION:
            raise SettingsError(f"{said}, and the largest rise is {DEPRECIATION.most:,.0%}.")
        if rise < _DOUBTED_FALL:
            log.warning(f"{said}. If you mean a rise, give it with --currency.")
    return rises
