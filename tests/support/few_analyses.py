"""A shorter graph, for tests of what stores, schedules or compares runs, whatever they hold."""

from contextlib import contextmanager
from unittest.mock import patch

from descalce.tasks import analyses, stored_runs
from descalce.tasks.engine.graph import Graph

# The mismatch down to the capital ratio, and the figures that have a limit by default.
_KEPT = ("tie_out", "mismatch", "capital_stress", "large_exposures")


@contextmanager
def only_a_few_analyses(*more):
    """Have this process's runs compute these, all that they read, and the limits."""
    whole = analyses.built_in_graph()
    read = whole.upstream(whole.analyses[name] for name in (*_KEPT, *more))
    few = Graph([*(node for node in read if node.is_analysis), whole.analyses["limits"]])
    with (
        patch.object(analyses, "built_in_graph", lambda: few),
        patch.object(stored_runs, "built_in_graph", lambda: few),
    ):
        yield
