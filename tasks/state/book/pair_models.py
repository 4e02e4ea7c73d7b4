"""Each pair's three models: volatility from history, and jumps that history need not hold."""

from dataclasses import asdict, dataclass, replace

import numpy as np

from ....models.arrays import Floats
from ....models.mismatch.jump_fit import fit_kou, fit_merton
from ....models.mismatch.jumps import DEFAULT_JUMP_SD, jump_sd_for, scenario_jumps
from ....models.options import BlackScholes, Kou, Merton
from ....models.options.formula import Model
from ....models.volatility.covariance import (
    RETURNS_PER_YEAR,
    annualised,
    log_returns,
    sma_covariance,
)
from ....settings import sections
from ....settings.messages import Message
from ....settings.sections.mismatch import CurrencyModel
from ...engine.cache import ContentCache
from ...engine.memo import memoised
from ...engine.nodes import Skipped, shared
from ..market.fixings import Fixings
from ..market.returns import daily_part

MODEL_NAMES = ("black_scholes", "merton", "kou")
_FIT_RETURNS = 5 * RETURNS_PER_YEAR


@dataclass(frozen=True)
class PairModel:
    model: Model
    volatility_origin: str
    jumps_origin: str | None = None


@dataclass(frozen=True, eq=False)
class PairModels:
    fixings: Fixings
    settings: sections.Mismatch
    window: int
    cache: ContentCache

    @memoised
    def of(self, base: str, quote: str) -> dict[str, PairModel]:
        """Return a pair's models by name, or be skipped if its history is too short."""
        name = self._setting_name(base, quote)
        stated = self.settings.currency
        chosen = stated.get(name) or stated.get(f"{base}/{quote}") or CurrencyModel()
        volatility, volatility_origin = chosen.volatility, "pinned"
        if volatility is None:
            volatility, volatility_origin = self._estimated_volatility(base, quote), "estimated"

        if chosen.fit:
            fitted = self.fitted(base, quote)
            if not fitted:
                raise Skipped(Message("cannot_fit_jumps", pair=f"{base}/{quote}"))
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
                replace(model, volatility=volatility),
                volatility_origin,
                "pinned" if pinned else origin,
            )
        return models

    def _setting_name(self, base: str, quote: str) -> str:
        return base if quote == self.fixings.local else f"{base}/{quote}"

    def _returns(self, base: str, quote: str) -> Floats:
        return log_returns(daily_part(self.fixings.cross_history(base, quote)).to_numpy())

    def _estimated_volatility(self, base: str, quote: str) -> float:
        returns, window = self._returns(base, quote), self.window
        if len(returns) < window:
            name = self._setting_name(base, quote)
            section = (
                f'[mismatch.currency."{name}"]' if "/" in name else f"[mismatch.currency.{name}]"
            )
            counts = {"held": len(returns), "window": window, "section": section}
            raise Skipped(Message("too_few_returns_for_pair", pair=f"{base}/{quote}", **counts))
        return annualised(float(np.sqrt(sma_covariance(returns[-window:, None])[0, 0])))

    @memoised
    def fitted(self, base: str, quote: str) -> dict[str, Model]:
        """Return the models by maximum likelihood: none if the history is short or still."""
        returns = self._returns(base, quote)[-_FIT_RETURNS:]
        if len(returns) < RETURNS_PER_YEAR or returns.std() < 1e-8:
            return {}
        return {
            "black_scholes": BlackScholes(annualised(float(returns.std()))),
            "merton": Merton(
                *self.cache.get(("merton", returns), lambda: _numbers(fit_merton(returns)))
            ),
            "kou": Kou(*self.cache.get(("kou", returns), lambda: _numbers(fit_kou(returns)))),
        }


@shared(version=2)
def pair_models(
    fixings: Fixings, settings: sections.Mismatch, market: sections.Market, cache: ContentCache
) -> PairModels:
    return PairModels(fixings, settings, market.window, cache)


def _numbers(model: Model) -> list[float]:
    return [float(value) for value in asdict(model).values()]
