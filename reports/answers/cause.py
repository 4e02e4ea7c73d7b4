"""Who causes the fall to the lowest ratio: some borrowers, the position, or the assets' size?"""

from ...settings.sections.stress import REPORTED_SCENARIO
from ...warehouse.tables.capital_stress import CAPITAL_STRESS
from ...warehouse.tables.credit import NOT_STATED
from ...warehouse.tables.crisis import REVERSE_STRESS_BORROWERS
from ...warehouse.tables.segments import SEGMENTS
from ..loan_book import mix_sentences, stressed_losses
from ..low_point import LowPoint, low_point
from ..report import Report
from ..stored_run import is_below
from .reply import NAMED, Reply, paragraph


def reply(report: Report) -> Reply | None:
    say, show = report.say, report.show
    low, today = low_point(report.run), report.run.row(CAPITAL_STRESS, scenario=REPORTED_SCENARIO)
    if not (low and today and today["ratio"] is not None and is_below(low.ratio, today["ratio"])):
        return None
    # Each is the capital that would undo it, so the three can be compared.
    causes = {
        "borrowers": low.credit_loss,
        "position": -low.fx_gain,
        "assets": today["ratio"] * (low.rwa - today["rwa"]),
    }
    main, scenario = (
        max(causes, key=lambda name: causes[name]),
        report.scenario_in_text(low.scenario),
    )
    details = [_segment(report, low), paragraph(mix_sentences(report)), _borrowers(report)]
    if main == "borrowers" and details[0]:
        return Reply("neutral", details[0], details[1:])
    if causes[main] <= 0:
        return Reply("neutral", say("cause.earnings", scenario=scenario), details)
    amount, growth = show.money(causes[main]), show.percent(low.rwa / today["rwa"] - 1, 0)
    verdict = say(f"cause.{main}", scenario=scenario, amount=amount, growth=growth)
    return Reply("neutral", verdict, details)


def _segment(report: Report, low: LowPoint) -> str:
    """Name the part of the book that loses most."""
    run, say, show = report.run, report.say, report.show
    losses = stressed_losses(run).get(low.scenario, {})
    if low.month is None or (total := sum(max(loss, 0) for loss in losses.values())) <= 0:
        return ""
    (segment, mismatched), loss = next(iter(losses.items()))
    who = say("cause.mismatched" if mismatched else "cause.matched")
    owed = run.total(SEGMENTS, "exposure", segment=segment, mismatched=mismatched)
    return say(
        "cause.segment" if owed else "cause.segment_alone",
        who=who if segment == NOT_STATED else say("cause.within", who=who, segment=segment),
        loans=show.percent(owed / (run.total(SEGMENTS, "exposure") or 1), 0),
        losses=show.percent(loss / total, 0),
        scenario=report.scenario_in_text(low.scenario),
    )


def _borrowers(report: Report) -> str:
    rows = report.run.rows(REVERSE_STRESS_BORROWERS, target="minimum_ratio")
    if not report.is_page or not (
        losers := [row for row in rows if row["rank"] <= NAMED and row["loss"] > 0]
    ):
        return ""
    known = report.evidence.borrower_names(row["obligor_id"] for row in losers)
    names = [known.get(row["obligor_id"]) or row["obligor_id"] for row in losers]
    share = report.show.percent(sum(row["share"] for row in losers), 0)
    return report.say("cause.largest", len(names), names=report.say.listed(names), share=share)
