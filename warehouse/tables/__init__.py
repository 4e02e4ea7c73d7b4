"""Result tables, a module a subject. Declaring one here is all that publishing it takes."""

import importlib
import pkgutil
from functools import cache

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
