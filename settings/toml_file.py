"""Reading a TOML file into a model, with errors that name the file, line and key."""

import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from .errors import SettingsError

M = TypeVar("M", bound=BaseModel)


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except UnicodeDecodeError:
        raise SettingsError(f"{path} is not UTF-8 text: save it as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{path} is not valid TOML: {error}") from None


def validated(model: type[M], values: dict[str, Any], path: Path) -> M:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        lines = path.read_text(encoding="utf-8-sig").splitlines() if path.exists() else []
        problems = [_describe(problem, lines) for problem in error.errors()]
        raise SettingsError("\n  ".join([f"{path} is wrong:", *problems])) from None


def _describe(problem: ErrorDetails, lines: list[str]) -> str:
    keys = [key for key in problem["loc"] if key != "[key]"]
    cause = problem["msg"].removeprefix("Value error, ")
    if problem["type"] == "missing":
        cause = "is required"
    elif problem["type"] == "string_pattern_mismatch":
        cause = f'"{problem["input"]}" is not a currency code such as USD'
    elif problem["type"] != "value_error":
        cause = f"{cause[0].lower()}{cause[1:]}, not {problem['input']!r}"
    unknown = re.match(r'unknown key "(.*?)"', cause)
    line = _line_of([*keys, unknown[1]] if unknown else keys, lines)
    place = [f"line {line}"] if line else []
    if keys:
        place.append("".join(f"[{k + 1}]" if isinstance(k, int) else f".{k}" for k in keys)[1:])
    return f"{', '.join(place)}: {cause}" if place else cause


def _line_of(keys: list[str | int], lines: list[str]) -> int | None:
    """Return the line of the deepest of these keys that is written, since tomllib keeps none."""
    code = [line.split("#")[0] for line in lines]
    found = None
    headers: list[int] = []
    for key in keys:
        if isinstance(key, int):
            found = headers[key] if key < len(headers) else found
            continue
        pattern = re.compile(rf"""(?<![\w/])["']?{re.escape(key)}["']?\s*[=.\]]""")
        matches = [at for at in range(found or 0, len(code)) if pattern.search(code[at])]
        if not matches:
            break
        headers = [at for at in matches if code[at].lstrip().startswith("[")]
        found = headers[0] if headers and found is None else matches[0]
    return None if found is None else found + 1
