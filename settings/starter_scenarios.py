"""The `[[stress]]` blocks of a new workspace."""

from .loading import rules_in_force
from .sections import Settings
from .sections.stress import DEFAULT_SCENARIOS

_EXAMPLE = """\
# [[stress]]  # example: giving any replaces the defaults, +10, 20, 35, 60, 100% and -20%
# name = "deval_35"
# depreciation = 0.35
"""
_NOTICE = """\
# The first scenarios only approximate the supervisor's exercise: see reference.depreciation_shocks
# in the rules. Their downgrades are derived from the expected view, and marked as assumed. Write
# your own matrix in place of "expected", as { FROM = { TO = 0.3 } }.
"""


def starter_scenarios(settings: Settings) -> str:
    """Return the shocks that the rule pack names and then the defaults, or else an example."""
    rule = rules_in_force(settings).get("reference.depreciation_shocks")
    stated = rule.value if rule and isinstance(rule.value, list) else []
    blocks = [
        _block(f"supervisor_approx_{100 * size:g}", size) + 'downgrades = "expected"\n'
        for size in dict.fromkeys(it for it in stated if isinstance(it, int | float))
    ]
    if not blocks:
        return _EXAMPLE
    blocks += [_block(each.name, each.depreciation) for each in DEFAULT_SCENARIOS]
    return _NOTICE + "\n".join(blocks)


def _block(name: str, depreciation: float | None) -> str:
    return f'[[stress]]\nname = "{name}"\ndepreciation = {depreciation}\n'
