"""The book's one-year loss by five models, on the same exposures, PDs and LGDs."""

from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np
import pandas as pd

from ...models.credit.actuarial import GammaSector, matching_sector, sector_losses
from ...models.credit.basel import IRB_CONFIDENCE, FineGrainedLoss, fine_grained_loss
from ...models.credit.distribution import SimulatedLosses
from ...models.credit.normal import normal_loss
from ...warehouse.datasets import LOANS
from ...warehouse.tables.credit import CREDIT_LOSS
from ..analysis import Analysis, Tables
from ..context import RunContext
from ..inputs.book import loan_book
from .loans import asset_classes
from .portfolio import credit_portfolio, loan_pds
from .revaluation import migrating_portfolio, revaluation_notes
from .risk_weights import irb_maturities
from .simulations import creditmetrics, default_mode, individual_and_pooled


class _Loss(Protocol):
    def var(self, confidence: float) -> float: ...
    def es(self, confidence: float) -> float: ...


def compute(run: RunContext) -> Tables:
    groups = credit_portfolio(run).groups
    mean, pooled = groups.expected_loss, len(individual_and_pooled(run)[1])
    pooling = [f"the smallest {pooled:,} borrowers or groups are pooled"] if pooled else []
    irb_note = f"ignores concentration; Basel's capital is that at {IRB_CONFIDENCE}"
    rows = [
        *_rows(run, "normal", normal_loss(groups), mean, ["understates the tail"]),
        *_rows(run, "creditrisk_plus", sector_losses(_gamma_sectors(run)), mean),
        *_rows(run, "default_mode", default_mode(run).distribution, mean, pooling),
        *_rows(
            run,
            "creditmetrics",
            creditmetrics(run).distribution,
            migrating_portfolio(run).expected_loss,
            pooling + revaluation_notes(run),
        ),
        *_rows(run, "irb", _irb_loss(run), mean, [irb_note]),
    ]
    return {CREDIT_LOSS: pd.DataFrame(rows).reindex(columns=CREDIT_LOSS.names)}


def _rows(
    run: RunContext, model: str, loss: _Loss, mean: float, notes: Sequence[str] = ()
) -> Iterator[dict[str, object]]:
    most = credit_portfolio(run).groups.exposure.sum()
    for confidence in run.settings.credit.confidence:
        var, es = float(loss.var(confidence)), float(loss.es(confidence))
        impossible = ["ES is above the loss if all default"] if es > most * (1 + 1e-9) else []
        row = {
            "model": model,
            "confidence": confidence,
            "expected_loss": mean,
            "var": var,
            "es": es,
            "capital": var - mean,
            "note": "; ".join([*notes, *impossible]) or None,
        }
        if isinstance(loss, SimulatedLosses):
            row["standard_error"] = loss.standard_error(confidence)
            row["es_standard_error"] = loss.es_standard_error(confidence)
            row["scenarios"] = len(loss.losses)
        yield row


def _gamma_sectors(run: RunContext) -> list[GammaSector]:
    """Return the sectors that state a variance, and one more for all the other groups."""
    groups, sectors = credit_portfolio(run).groups, []
    is_left = np.ones(len(groups.pd), dtype=bool)
    for position, sector in enumerate(run.settings.credit.sector.values(), start=1):
        if sector.variance is not None:
            inside = groups.sector == position
            sectors.append(GammaSector(groups.exposure[inside], groups.pd[inside], sector.variance))
            is_left &= ~inside
    return [*sectors, matching_sector(groups.part(is_left))]


def _irb_loss(run: RunContext) -> FineGrainedLoss:
    book = credit_portfolio(run).book
    return fine_grained_loss(
        asset_classes(run)["asset_class"].to_numpy(str)[book.positions],
        book.loans["net_exposure"].to_numpy(),
        loan_pds(run),
        irb_maturities(run)[book.positions],
        loan_book(run)["turnover"].to_numpy(float)[book.positions],
    )


ANALYSIS = Analysis(
    "credit_loss", version=2, compute=compute, writes=(CREDIT_LOSS,), needs=(LOANS,)
)
