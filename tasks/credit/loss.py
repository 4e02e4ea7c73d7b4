"""The book's one-year loss by five models, on the same exposures, PDs and LGDs."""

from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np
import pandas as pd

from ...models.credit.actuarial import GammaSector, gamma_sector, matching_sector, sector_losses
from ...models.credit.basel import IRB_CONFIDENCE, FineGrainedLoss, fine_grained_loss
from ...models.credit.distribution import SimulatedLosses
from ...models.credit.normal import normal_loss
from ...models.credit.portfolio import Portfolio
from ...settings import sections
from ...settings.messages import Message
from ...warehouse.tables.credit import CREDIT_LOSS
from ..engine.batches import Batches
from ..engine.nodes import analysis
from ..state.credit.portfolio import BatchGroups, CreditPortfolio
from ..state.credit.terms import CreditTerms
from .revaluation import Revaluation
from .simulations import DefaultMode, creditmetrics


class _Loss(Protocol):
    def var(self, confidence: float) -> float: ...
    def es(self, confidence: float) -> float: ...


@analysis(version=3, writes=CREDIT_LOSS)
def credit_loss(
    portfolio: CreditPortfolio,
    terms: Batches[CreditTerms],
    defaults: DefaultMode,
    revaluation: Revaluation,
    credit: sections.Credit,
) -> pd.DataFrame:
    groups, pooled = portfolio.groups, len(portfolio.pooled)
    mean, irb = groups.expected_loss, portfolio.batches.map(_irb_loss, terms)
    pooling = [Message("borrowers_pooled", some=pooled)] if pooled else []
    irb_notes = [
        Message("ignores_concentration"),
        Message("basel_confidence", level=IRB_CONFIDENCE),
    ]
    migrations = creditmetrics(portfolio, revaluation, credit)
    models = [
        ("normal", normal_loss(groups), mean, [Message("understates_tail")]),
        ("creditrisk_plus", sector_losses(_gamma_sectors(groups, credit)), mean, []),
        ("default_mode", defaults.distribution, mean, pooling),
        ("creditmetrics", migrations, revaluation.expected_loss, pooling + revaluation.notes),
        ("irb", FineGrainedLoss.joined(irb), mean, irb_notes),
    ]
    rows = [
        row for model in models for row in _rows(credit.confidence, groups.exposure.sum(), *model)
    ]
    return pd.DataFrame(rows).reindex(columns=CREDIT_LOSS.names)


def _rows(
    levels: list[float], most: float, model: str, loss: _Loss, mean: float, notes: Sequence[str]
) -> Iterator[dict[str, object]]:
    for confidence in levels:
        var, es = float(loss.var(confidence)), float(loss.es(confidence))
        impossible = [Message("es_above_total")] if es > most * (1 + 1e-9) else []
        row = {
            "model": model,
            "confidence": confidence,
            "expected_loss": mean,
            "var": var,
            "es": es,
            "capital": var - mean,
            "note": Message.joined([*notes, *impossible]) or None,
        }
        if isinstance(loss, SimulatedLosses):
            row["standard_error"] = loss.standard_error(confidence)
            row["es_standard_error"] = loss.es_standard_error(confidence)
            row["scenarios"] = len(loss.losses)
        yield row


def _gamma_sectors(groups: Portfolio, credit: sections.Credit) -> list[GammaSector]:
    """Return the sectors that state a variance, and one more for all the other groups."""
    sectors = []
    is_left = np.ones(len(groups.pd), dtype=bool)
    for position, sector in enumerate(credit.sector.values(), start=1):
        if sector.variance is not None:
            inside = groups.sector == position
            sectors.append(gamma_sector(groups.part(groups.whole(inside)), sector.variance))
            is_left &= ~inside
    return [*sectors, matching_sector(groups.part(groups.whole(is_left)))]


def _irb_loss(batch: BatchGroups, terms: CreditTerms) -> FineGrainedLoss:
    book = batch.book
    return fine_grained_loss(
        terms.rows["asset_class"].to_numpy(str)[book.positions],
        book.loans["net_exposure"].to_numpy(),
        book.pds,
        terms.irb_maturities[book.positions],
        terms.book.rows["turnover"].to_numpy(float)[book.positions],
    )
