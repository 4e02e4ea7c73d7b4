"""Write commands.md, settings.md and tables.md from the declarations. `make docs` runs it."""

import ast
import inspect
import json
from collections.abc import Iterable, Iterator
from copy import copy
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import typer
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from descalce.cli.main import application
from descalce.settings.bounds import Entries, Number
from descalce.settings.rule_packs import built_in_packs, load_rules
from descalce.settings.sections import Settings
from descalce.settings.sections.section import Section
from descalce.tasks.analyses import built_in_graph
from descalce.tasks.state.book.columns import DERIVED_COLUMNS
from descalce.warehouse.datasets import DATASETS
from descalce.warehouse.declarations import Dataset, ResultTable, Table
from descalce.warehouse.meta import META_TABLES
from descalce.warehouse.tables import result_tables

HERE = Path(__file__).parent
GENERATED = "<!-- Written by `make docs`, from the declarations in the source. -->"
END = "<!-- End of the written part. -->"

COMMANDS = """# Commands

Every command but `init` and `demo` takes `-w DIR`. The default is `$DESCALCE_WORKSPACE`, then the
current folder. Progress and warnings go to standard error, and `--debug` adds tracebacks.

| exit status | meaning |
|---|---|
| 0 | done, even with warnings or a breached limit |
| 1 | failed |
| 2 | a wrong call, or wrong settings |
| 3 | data refused: nothing of it was stored |
"""
SETTINGS = """# Settings

`descalce.toml` needs only `bank.currency`. "Rules" marks a default that comes from the
[rule pack](rules.md). A table of values that the pack fills is overridden entry by entry.

| value | how to write it, here, in a rule pack and in a command's flags |
|---|---|
| a rate, probability or share | `0.15`, `"0,15"` or `"15%"`. Its range below says "or in %" |
| a rate over 100% | with its sign, as `"150%"`. A bare 1.5 warns, and one over 3 is refused |
| a depreciation | likewise, but a bare number is taken up to 10, and warns over 3 |
| a currency | `"USD"` or `"usd"`: in ISO 4217, an indexed unit, or in `bank.other_currencies` |
| a date | `2025-12-31`, in 1900 or later |

An unknown key, or a value outside its range, is refused with its line when the settings are read.
A range includes its ends unless it says "over" or "under". The file may be up to 5 MB.
"""
TABLES = """# Tables

The data dictionary. The same words are the SQL comments in `warehouse/descalce.duckdb`, and
[data-teams.md](data-teams.md) shows how to query it.

Rates, probabilities and shares are fractions. Losses are positive. Money is in the bank's currency
unless the name ends in `_ccy`. No table holds a total among its parts, so `sum()` is safe within
one model, method, scenario, dimension or risk.

| schema | holds |
|---|---|
| `results` | for each date, the tables of its latest finished run made without `--known-at` |
| `filed` | the same tables, for approved versions |
| `history` | the same tables, with every version |
| `inputs` | each dataset as known now, with the `load_id` and `line` of each row |
| `meta` | runs, loads and checks |
"""


def table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    names = list(header)
    cells = [names, ["---"] * len(names), *rows]
    lines = (
        " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in row) for row in cells
    )
    return "".join(f"| {line} |\n" for line in lines)


def commands() -> Iterator[str]:
    yield COMMANDS
    group: Any = typer.main.get_command(application())
    for name, command in sorted(group.commands.items()):
        yield f"## {name}\n\n{command.help}\n"
        rows = [
            (f"`{_usage(parameter)}`", _help(parameter))
            for parameter in command.params
            if "--workspace" not in parameter.opts
        ]
        if rows:
            yield table(("argument", "meaning"), rows)


def _usage(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return parameter.metavar or parameter.name.upper()
    return " ".join(filter(None, [parameter.opts[0], parameter.metavar]))


def _help(parameter: Any) -> str:
    said = [parameter.help or ""]
    if getattr(parameter, "max", None):
        said.append(f"Range: {parameter.min:,} to {parameter.max:,}.")
    if parameter.required and parameter.param_type_name == "option":
        said.append("Required.")
    elif parameter.default not in (None, False, [], ()):
        said.append(f"Default: `{parameter.default}`.")
    return " ".join(said)


def settings() -> Iterator[str]:
    yield SETTINGS
    ruled = {name for pack in built_in_packs() for name in load_rules(pack, HERE).pack.rules}
    for name, field in _described_fields(Settings):
        yield f"## {name}\n"
        rows = [
            (
                f"`{key.removeprefix(f'{name}.')}`",
                _default(leaf, key in ruled),
                "; ".join(dict.fromkeys(_bounds(leaf.rebuild_annotation()))),
                _meaning(leaf),
            )
            for key, leaf in _leaves(name, field)
        ]
        yield table(("key", "default", "range", "meaning"), rows)


def _leaves(key: str, field: FieldInfo) -> Iterator[tuple[str, FieldInfo]]:
    """Yield the plain values under a key. NAME stands for the key of a table of sections."""
    kind = field.annotation
    inner = [each for each in (kind, *get_args(kind)) if _is_section(each)]
    if not inner:
        yield key, field
        return
    if get_origin(kind) in (list, dict):
        yield key, field
    key += ".NAME" if get_origin(kind) is dict else ""
    for name, nested in _described_fields(inner[0]):
        yield from _leaves(f"{key}.{name}", nested)


def _bounds(kind: Any) -> Iterator[str]:
    if isinstance(kind, Number | Entries):
        yield str(kind)
    for part in reversed(get_args(kind)):
        yield from _bounds(part)


def _described_fields(section: type[BaseModel]) -> Iterator[tuple[str, FieldInfo]]:
    """Give each field the docstring under it. pydantic can, but would slow every command."""
    classes = filter(lambda each: issubclass(each, Section), reversed(section.__mro__))
    body = [line for each in classes for line in ast.parse(inspect.getsource(each)).body[0].body]
    docstrings = {
        field.target.id: inspect.cleandoc(below.value.value)
        for field, below in pairwise(body)
        if isinstance(field, ast.AnnAssign) and isinstance(below, ast.Expr)
    }
    for name, field in section.model_fields.items():
        described = copy(field)
        described.description = docstrings.get(name)
        yield name, described


def _is_section(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, BaseModel)


def _default(field: FieldInfo, is_ruled: bool) -> str:
    if is_ruled:
        return "rules"
    if field.is_required():
        return "required"
    default = field.get_default(call_default_factory=True)
    if isinstance(default, list) and any(isinstance(each, Section) for each in default):
        return ", ".join(f"`{each.name}`" for each in default)
    return "" if default in (None, "", [], {}) else f"`{json.dumps(default, default=str)}`"


def _meaning(field: FieldInfo) -> str:
    choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
    listed = f" One of {', '.join(f'`{choice}`' for choice in choices)}." if choices else ""
    return (field.description or "") + listed


def tables() -> Iterator[str]:
    yield TABLES
    parts: dict[str, tuple[str, Iterable[Table]]] = {
        "Inputs": (
            "A file needs the columns in bold. Its other columns are kept as text.",
            DATASETS.values(),
        ),
        "Results": ("Each also has `as_of` and `run_id`.", result_tables().values()),
        "Meta": ("", META_TABLES),
    }
    for title, (said, declared) in parts.items():
        links = ", ".join(f"[{each.name}](#{each.name})" for each in declared)
        yield f"## {title}\n\n{links}. {said}".rstrip() + "\n"
        for each in declared:
            yield from _table(each)
    yield "## Figures\n\nThe names in `figures`, on which [limits](limits.md) can be set.\n"
    yield table(
        ("name", "unit", "meaning"),
        sorted(
            (f"`{figure.name}`", figure.unit, f"{figure.meaning}.")
            for analysis in built_in_graph().analyses.values()
            for figure in analysis.figures
        ),
    )


def _table(declared: Table) -> Iterator[str]:
    said = declared.meaning
    if declared.key:
        said += f" Key: {', '.join(f'`{name}`' for name in declared.key)}."
    if isinstance(declared, ResultTable):
        said += f" Analysis: `{built_in_graph().provider(declared).name}`."
    yield f"### {declared.name}\n\n{said}\n"
    rows = []
    for column in declared.columns:
        is_needed = isinstance(declared, Dataset) and not column.optional
        name = f"**`{column.name}`**" if is_needed else f"`{column.name}`"
        rows.append((name, column.kind.value, column.unit, column.description))
    yield table(("column", "type", "unit", "meaning"), rows)


def graph() -> Iterator[str]:
    """Draw every node. An arrow that a longer path implies is left out, or none could be read."""
    whole = built_in_graph()
    yield "```mermaid\nflowchart LR"
    for node in sorted(whole.nodes, key=lambda node: node.name):
        parents = whole.parents(node)
        implied = whole.upstream({it for parent in parents for it in whole.parents(parent)})
        direct = sorted(parent.name for parent in parents if parent not in implied)
        shape = f"{node.name}[{node.name}]" if node.is_analysis else f"{node.name}([{node.name}])"
        yield f"  {' & '.join(direct)} --> {shape}" if direct else f"  {shape}"
    yield "```"


def book_columns() -> Iterator[str]:
    rows = [(f"`{it.name}`", it.unit, it.description) for it in DERIVED_COLUMNS]
    yield table(("column", "unit", "meaning"), rows).rstrip()


def rule_packs() -> Iterator[str]:
    for name in built_in_packs():
        pack = load_rules(name, HERE).pack
        yield f"### {name}\n\nLast reviewed on {pack.dated}.\n"
        rows = [
            (
                f"`{setting}`",
                _written(rule.value),
                str(rule.applies_from or ""),
                "verified" if rule.verified else "unverified",
                rule.source,
            )
            for setting, history in pack.rules.items()
            for rule in history
        ]
        yield table(("rule", "value", "from", "standing", "source"), rows)


def _written(value: Any) -> str:
    match value:
        case {"threshold": threshold}:
            return _written(threshold)
        case dict() if sum(isinstance(row, dict) for row in value.values()) > 1:
            return "a matrix: see the file"
        case dict():
            return ", ".join(f"{key}: {_written(inner)}" for key, inner in value.items())
        case list():
            return ", ".join(map(_written, value))
    return str(value)


def _with_part(path: Path, part: Iterable[str]) -> str:
    """Return a hand-written page, with what stands between its two marks written again."""
    before, _, rest = path.read_text(encoding="utf-8").partition(GENERATED)
    return "\n\n".join([before + GENERATED, "\n".join(part), END + rest.partition(END)[2]])


def pages() -> dict[Path, str]:
    parts = {
        HERE / "architecture.md": graph(),
        HERE / "plugins.md": book_columns(),
        HERE / "rules.md": rule_packs(),
    }
    return {
        HERE / f"{page.__name__}.md": "\n".join([f"{GENERATED}\n", *page()])
        for page in (commands, settings, tables)
    } | {path: _with_part(path, part) for path, part in parts.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
