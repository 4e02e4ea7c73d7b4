"""Each pair's three models: volatility from history, and jumps that history need not hold."""

from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from ...models.arrays import Floats, floats
from ...models.mismatch.jump_fit import fit_kou, fit_merton
from ...models.mismatch.jumps import DEFAULT_JUMP_SD, jump_sd_for, scenario_jumps
from ...models.mismatch.valuation import Pricing
from ...models.options import BlackScholes, Kou, Merton
from ...models.options.formula import Model
from ...models.options.pricing import price
from ...models.volatility.covariance import (
    RETURNS_PER_YEAR,
    annualised,
    log_returns,
    sma_covariance,
)
from ...settings.sections.mismatch import CurrencyModel
from ...warehouse.datasets import LOANS
from ...warehouse.tables.mismatch import MISMATCH_PARAMETERS
from ..analysis import Analysis, Skipped, Tables
from ..context import RunContext, once_a_run
from ..inputs.fixings import cross_history
from ..inputs.market import Market
from .pair_books import PairBook, pair_books

MODEL_NAMES = ("black_scholes", "merton", "kou")
_FIT_RETURNS = 5 * RETURNS_PER_YEAR
# As a share of spot, for a one-year call 60% out of the money.
_RISKLESS_BELOW = 1e-4


@dataclass(frozen=True)
class PairModel:
    model: Model
    volatility_origin: str
    jumps_origin: str | None = None


def pricing(market: Market, book: PairBook, model_name: str) -> Pricing:
    local, foreign = (
        market.required_curve(currency, "mismatched loans") for currency in (book.quote, book.base)
    )
    model = pair_models(market.run, book.base, book.quote)[model_name].model
    volatility = floats(model.volatility) * market.shock.volatility_factor
    return Pricing(replace(model, volatility=volatility), book.rate(market), local, foreign)


@once_a_run
def pair_models(run: RunContext, base: str, quote: str) -> dict[str, PairModel]:
    name = _setting_name(run, base, quote)
    stated = run.settings.mismatch.currency
    chosen = stated.get(name) or stated.get(f"{base}/{quote}") or CurrencyModel()
    volatility, volatility_origin = chosen.volatility, "pinned"
    if volatility is None:
        volatility, volatility_origin = _estimated_volatility(run, base, quote), "estimated"

    if chosen.fit:
        fitted = _fitted(run, base, quote)
        if not fitted:
            raise Skipped(f"{base}/{quote} has too short or too still a history to fit jumps to")
        jumps, origin = (fitted["merton"], fitted["kou"]), "fitted"
    elif chosen.doubling_chance is not None:
        jumps = scenario_jumps(volatility, jump_sd_for(chosen.doubling_chance))
        origin = "doubling_chance"
    else:
        jumps, origin = scenario_jumps(volatility, DEFAULT_JUMP_SD), "assumed"

    models = {"black_scholes": PairModel(BlackScholes(volatility), volatility_origin)}
    for model_name, kind, pinned, unpinned in zip(
        MODEL_NAMES[1:], (Merton, Kou), (chosen.merton, chosen.kou), jumps, strict=True
    ):
        model = kind(volatility, **dict(pinned)) if pinned else unpinned
        models[model_name] = PairModel(
            replace(model, volatility=volatility), volatility_origin, "pinned" if pinned else origin
        )
    return models


def _setting_name(run: RunContext, base: str, quote: str) -> str:
    return base if quote == run.settings.bank.currency else f"{base}/{quote}"


def _returns(run: RunContext, base: str, quote: str) -> Floats:
    return log_returns(cross_history(run, base, quote).to_numpy())


def _estimated_volatility(run: RunContext, base: str, quote: str) -> float:
    returns, window = _returns(run, base, quote), run.settings.market.window
    if len(returns) < window:
        name = _setting_name(run, base, quote)
        section = f'"{name}"' if "/" in name else name
        raise Skipped(
            f"{base}/{quote} has {len(returns)} of the {window} daily returns that its volatility "
            f"needs: load more, or pin volatility under [mismatch.currency.{section}]"
        )
    return annualised(float(np.sqrt(sma_covariance(returns[-window:, None])[0, 0])))


@once_a_run
def _fitted(run: RunContext, base: str, quote: str) -> dict[str, Model]:
    returns = _returns(run, base, quote)[-_FIT_RETURNS:]
    if len(returns) < RETURNS_PER_YEAR or returns.std() < 1e-8:
        return {}
    return {
        "black_scholes": BlackScholes(annualised(float(returns.std()))),
        "merton": Merton(*run.cached(("merton", returns), lambda: _numbers(fit_merton(returns)))),
        "kou": Kou(*run.cached(("kou", returns), lambda: _numbers(fit_kou(returns)))),
    }


def _numbers(model: Model) -> list[float]:
    return [float(value) for value in asdict(model).values()]


def _compute(run: RunContext) -> Tables:
    books, market = pair_books(run), Market(run)
    # Before anything can be skipped: a missing curve refuses the run.
    for book in books:
        for currency in (book.base, book.quote):
            market.required_curve(currency, "mismatched loans")
            market.warn_if_stretched(currency, int(book.schedule.days_to_maturity().max()))
    rows = []
    for book in books:
        models, fitted = (
            pair_models(run, book.base, book.quote),
            _fitted(run, book.base, book.quote),
        )
        _warn_if_riskless(run, book, models[run.settings.mismatch.model].model)
        for name, chosen in models.items():
            for parameter, value in asdict(chosen.model).items():
                is_volatility = parameter == "volatility"
                rows.append(
                    {
                        "base": book.base,
                        "quote": book.quote,
                        "model": name,
                        "parameter": parameter,
                        "value": float(value),
                        "origin": chosen.volatility_origin
                        if is_volatility
                        else chosen.jumps_origin,
                        "fitted": float(getattr(fitted[name], parameter)) if fitted else None,
                    }
                )
    return {MISMATCH_PARAMETERS: pd.DataFrame(rows)}


def _warn_if_riskless(run: RunContext, book: PairBook, model: Model) -> None:
    if price(model, 1.0, 1.6, 1.0, 0.0, 0.0) < _RISKLESS_BELOW:
        run.warn(
            "mismatch_parameters",
            f"the {run.settings.mismatch.model} model all but rules out a rise of 60% in "
            f"{book.base}/{book.quote} within a year; the default jumps do not",
        )


ANALYSIS = Analysis("mismatch_parameters", 2, _compute, (MISMATCH_PARAMETERS,), needs=(LOANS,))
