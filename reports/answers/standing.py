"""Where does capital stand?"""

from ...settings.sections.stress import REPORTED_SCENARIO
from ...warehouse.tables.capital_stress import CAPITAL_STRESS
from ..loan_book import defaults, defaults_sentence, spare_capital
from ..report import Report
from .reply import Reply, paragraph
from .tiers import short_today


def reply(report: Report) -> Reply | None:
    """Grave defaults come first, since a reported ratio takes the bank's provisions as enough."""
    capital, found, said = _capital(report), defaults(report.run), defaults_sentence(report)
    if capital is None and not report.has_loans:
        return None
    tone, verdict, details = capital or Reply("caution", report.say("standing.no_balance"))
    if found and found.are_grave:
        caveat = report.say("standing.as_reported") if tone == "good" else ""
        is_bad = tone == "bad" or found.coverage < 1
        return Reply("bad" if is_bad else "caution", said, [paragraph([verdict, caveat])])
    return Reply(tone, verdict, [*details, said])


def _capital(report: Report) -> Reply | None:
    run, say, show = report.run, report.say, report.show
    if (row := run.row(CAPITAL_STRESS, scenario=REPORTED_SCENARIO)) is None:
        return None
    if row["ratio"] is None:
        return Reply("caution", say("standing.no_ratio", capital=show.money(row["capital"])))
    side = "below" if run.is_below_minimum(row) else "above"
    minimum, gap = show.level(run.setting("bank", "minimum_ratio")), spare_capital(run) or 0
    verdict = say("standing.ratio", ratio=show.percent(row["ratio"]), minimum=minimum)
    margin = say(f"standing.{side}", gap=show.money(abs(gap)))
    if side == "above" and (short := short_today(report)):
        return Reply(short.tone, verdict, [paragraph([short.verdict, margin])])
    return Reply("bad" if side == "below" else "good", verdict, [margin])
