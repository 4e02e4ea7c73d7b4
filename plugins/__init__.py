"""What a bank's own analysis is written with. docs/plugins.md shows how."""

from ..settings.sections import Settings
from ..tasks.engine.batches import Batches
from ..tasks.engine.checks import warn
from ..tasks.engine.inputs import Input
from ..tasks.engine.nodes import Figure, Skipped, analysis
from ..tasks.state.book.loans import LoanBook
from ..tasks.state.market.today import Market
from ..warehouse.datasets import dataset_named
from ..warehouse.declarations import FRACTION, LOCAL_MONEY, Column, Kind, ResultTable
from ..warehouse.tables import table_named

__all__ = [
    "FRACTION",
    "LOCAL_MONEY",
    "Batches",
    "Column",
    "Figure",
    "Input",
    "Kind",
    "LoanBook",
    "Market",
    "ResultTable",
    "Settings",
    "Skipped",
    "analysis",
    "dataset_named",
    "table_named",
    "warn",
]
