import tomllib
from datetime import date

import pytest

from descalce.settings.sections.fetch import Fetch
from descalce.sources.services import SERVICES, client
from descalce.sources.services.download import download
from descalce.sources.services.service import Span

WEEK = Span(date(2025, 9, 1), date(2025, 9, 5))


@pytest.fixture
def waits(monkeypatch):
    """The seconds of each pause, none of which is made."""
    seconds = []
    monkeypatch.setattr(client, "sleep", seconds.append)
    return seconds


@pytest.fixture
def ask(central_banks, waits):
    """Download from the local server: by default the first week of September 2025."""

    def call(source, *currencies, spans=(WEEK,), fetch=""):
        settings = Fetch.model_validate(tomllib.loads(central_banks.settings(fetch))["fetch"])
        service = SERVICES[source]
        wanted = {series: list(spans) for series in service.chosen_series(currencies, "UYU")}
        return download(service, wanted, settings)

    return call
