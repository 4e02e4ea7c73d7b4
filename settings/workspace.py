"""Where things are in a bank's folder."""

import json
import logging
import os
import re
import stat
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from string import Template

from .currencies import CURRENCY_PATTERN
from .errors import SettingsError
from .loading import load_settings, resolve_settings
from .rule_packs import built_in_packs
from .sections import Settings
from .starter_scenarios import starter_scenarios

_HERE = Path(__file__).parent


@dataclass(frozen=True)
class Workspace:
    root: Path

    @classmethod
    def at(cls, folder: str | Path) -> "Workspace":
        root = Path(folder).expanduser().resolve()
        if "?" in str(root):
            raise SettingsError(f'DuckDB cannot write under {root}: leave "?" out of the path.')
        return cls(root)

    @classmethod
    def open(cls, folder: str | Path) -> "Workspace":
        workspace = cls.at(folder)
        if not workspace.exists():
            raise SettingsError(
                f"{workspace.root} is not a workspace: it has no descalce.toml. "
                "Name one with -w, or make one with `descalce init`."
            )
        return workspace

    def exists(self) -> bool:
        return self.settings_file.is_file()

    def settings(self) -> Settings:
        return load_settings(self.settings_file)

    @property
    def settings_file(self) -> Path:
        return self.root / "descalce.toml"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def archive(self) -> Path:
        return self.root / "archive"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def samples(self) -> Path:
        return self.root / "samples"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse"

    @property
    def catalogue(self) -> Path:
        return self.warehouse / "descalce.duckdb"

    def make_private_folder(self) -> None:
        """Make the workspace's folder and close it to other users, which closes all that is in it.

        A folder that was given to a group beforehand stays open to that group. One that holds
        other things may be in use by others, and is left as it is.
        """
        self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        found = self.root.stat()
        has_own_group = found.st_gid != os.getegid() or found.st_mode & stat.S_ISGID
        closed = stat.S_IRWXO if has_own_group else stat.S_IRWXO | stat.S_IRWXG
        if found.st_mode & closed and all(path == self.inbox for path in self.root.iterdir()):
            with suppress(PermissionError):
                self.root.chmod(stat.S_IMODE(found.st_mode) & ~closed)
        if self.root.stat().st_mode & closed:
            logging.getLogger("descalce").warning(
                f"Other users of this machine can read {self.root}, and so the bank's loans. "
                "`chmod go= FOLDER` closes it."
            )

    def make_inbox(self, datasets: Iterable[str]) -> None:
        for dataset in datasets:
            (self.inbox / dataset).mkdir(parents=True, exist_ok=True)

    def write_starter_files(self, currency: str, rules: str, language: str) -> None:
        """Write commented settings, and a sample of each dataset that fits them."""
        if self.exists():
            raise SettingsError(f"{self.root} is already a workspace")
        if not re.fullmatch(CURRENCY_PATTERN, currency):
            raise SettingsError(f'"{currency}" is not a currency code such as UYU')
        if rules not in built_in_packs():
            rules = str(Path(rules).resolve())
        foreign = "EUR" if currency == "USD" else "USD"
        chosen = {"currency": currency, "rules": rules, "language": language}
        settings = resolve_settings({"bank": chosen}, self.settings_file)
        text = _filled(
            _HERE / "starter.toml",
            local=currency,
            foreign=foreign,
            scenarios=starter_scenarios(settings),
            **{key: json.dumps(value, ensure_ascii=False) for key, value in chosen.items()},
        )
        credit = resolve_settings(tomllib.loads(text), self.settings_file).credit
        performing = [rating for rating in credit.ratings if rating not in credit.defaults]
        ratings = {"good": performing[0], "weak": performing[-1], "default": credit.defaults[0]}

        self.make_private_folder()
        self.samples.mkdir(exist_ok=True)
        for sample in (_HERE / "samples").glob("*.csv"):
            if not (target := self.samples / sample.name).exists():
                target.write_text(
                    _filled(sample, local=currency, foreign=foreign, **ratings), encoding="utf-8"
                )
        self.settings_file.write_text(text, encoding="utf-8")


def _filled(template: Path, **values: str) -> str:
    return Template(template.read_text(encoding="utf-8")).substitute(values)
