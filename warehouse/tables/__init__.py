"""Result tables, a module a subject. Declaring one here is all that publishing it takes."""

import importlib
import pkgutil
from functools import cache

from ...settings.errors import SettingsError, suggestion
from ..declarations import ResultTable


@cache
def result_tables() -> dict[str, ResultTable]:
    modules = [
        importlib.import_module(f"{__name__}.{found.name}")
        for found in pkgutil.iter_modules(__path__)
    ]
    return {
        declared.name: declared
        for module in modules
        for declared in vars(module).values()
        if isinstance(declared, ResultTable)
    }


def table_named(name: str) -> ResultTable:
    """Return the declaration of the result table that docs/tables.md lists under `name`."""
    if name not in result_tables():
        raise SettingsError(f'"{name}" is not a result table: {suggestion(name, result_tables())}')
    return result_tables()[name]
