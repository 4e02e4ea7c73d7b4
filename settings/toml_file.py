"""Reading a TOML file into a model, with errors that name the file, line and key."""

import logging
import re
import tomllib
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from .errors import SettingsError
from .strictness import judged

M = TypeVar("M", bound=BaseModel)
T = TypeVar("T")
Keys = tuple[str | int, ...]

LARGEST_MEGABYTES = 5
_PROBLEMS_SHOWN = 20


def read_toml(path: Path) -> dict[str, Any]:
    text = _text_of(path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise SettingsError(f"{path} is not valid TOML: {error}{_advice(error, text)}") from None


def validated(model: type[M], values: dict[str, Any], path: Path) -> M:
    return checked(lambda: model.model_validate(values), path)


def checked(validate: Callable[[], T], path: Path, under: Keys = ()) -> T:
    """Validate what `path` holds `under` these keys. Warn of doubtful values; refuse wrong ones."""
    try:
        with judged(doubting=True):
            return validate()
    except ValidationError as error:
        doubts = error
    try:
        result = validate()
    except ValidationError as error:
        problems = _described(error, path, under)
        raise SettingsError("\n  ".join([f"{path} is wrong:", *problems])) from None
    for doubt in _described(doubts, path, under):
        _warn_once(f"{path}, {doubt}")
    return result


def _text_of(path: Path) -> str:
    if path.stat().st_size > LARGEST_MEGABYTES * 1e6:
        raise SettingsError(f"{path} is over {LARGEST_MEGABYTES} MB, too large for settings")
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise SettingsError(f"{path} is not UTF-8 text: save it as UTF-8") from None


def _advice(error: Exception, text: str) -> str:
    """Say how to mend the slips that people make most. The line is not quoted: it may be secret."""
    place = re.search(r"at line (\d+)", str(error))
    code = text.split("\n")[int(place[1]) - 1 if place else -1].split("#")[0]
    if re.search("[“”‘’\u00a0]", code):
        return '. Type plain quotes (") and plain spaces, which a word processor replaces'
    if number := re.search(r"[=\[]\s*(-?\d[\d.,]* ?%|-?\d+,\d\d?\b)", code):
        return f'. Put it in quotes: "{number[1]}"'
    if re.search(r"=\s*-?\d+([.,]\d{3})+", code):
        return ". Write a number with a decimal point and no separators, as in 5000000 or 0.125"
    if re.search(r"=\s*(?!true|false)[^\W\d]", code):
        return ". Put text in quotes, and write true and false in small letters"
    return ""


@lru_cache(maxsize=256)
def _warn_once(message: str) -> None:
    """One command reads the settings many times."""
    logging.getLogger("descalce").warning(message)


def _described(error: ValidationError, path: Path, under: Keys) -> list[str]:
    lines = _text_of(path).splitlines() if path.is_file() else []
    problems = error.errors()
    shown = [_describe(problem, under, lines) for problem in problems[:_PROBLEMS_SHOWN]]
    more = len(problems) - len(shown)
    return [*shown, f"and {more:,} more"] if more else shown


def _describe(problem: ErrorDetails, under: Keys, lines: list[str]) -> str:
    keys = [key for key in (*under, *problem["loc"]) if key != "[key]"]
    cause = problem["msg"].removeprefix("Value error, ")
    if problem["type"] == "missing":
        cause = "is required"
    elif problem["type"] == "string_pattern_mismatch":
        is_pair = problem.get("ctx", {})["pattern"].count(")/(")
        kind = "a pair such as USD/UYU" if is_pair else "a currency code such as USD"
        cause = f'"{problem["input"]}" is not {kind}'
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
