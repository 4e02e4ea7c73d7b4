"""The demo's report, in a real browser and in a spreadsheet reader. One run serves them all."""

import re
import shutil
import zipfile
from datetime import date

import pytest
from bank import Bank

from descalce.demo.workspace import RUN_DATE
from descalce.reports.workbook.topics import TOPICS
from descalce.settings.workspace import Workspace
from descalce.warehouse.runs import latest_run

CHARTS = {
    "capital-ratio", "hidden-position", "provisions", "break-even", "backtest", "migration",
    "concentration", "loss-distributions", "capital-paths", "problem-loans-USD",
    "ratio-distribution", "hedged-losses",
}  # fmt: skip
HEADLINES = {
    "capital_ratio_reported", "capital_ratio_base", "depreciation_to_minimum", "mismatch_value",
    "fx_var", "economic_capital",
}  # fmt: skip


@pytest.fixture(scope="module")
def demo(demo_copy):
    workspace = Workspace.open(demo_copy()[0])
    settings = workspace.settings_file.read_text()
    bank = Bank(workspace.root)
    workspace.settings_file.write_text(settings)
    return bank, latest_run(workspace, RUN_DATE)


@pytest.fixture(scope="module")
def editions(demo, written, tmp_path_factory):
    folder = tmp_path_factory.mktemp("editions")
    kept = {}
    for language in ("en", "es"):
        files = written(*demo, language)
        copies = (folder / f"{language}{path.suffix}" for path in (files.page, files.workbook))
        kept[language] = written.read(list(map(shutil.copy, (files.page, files.workbook), copies)))
    return kept


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


def read_back(text):
    """Return the number that a headline shows, and half of its last digit."""
    digits = re.search(r"−?[\d,]+(?:\.(\d+))?", text)
    unit = 0.01 if "%" in text else 1e6 if "mill" in text else 1
    value = float(digits[0].replace(",", "").replace("−", "-"))
    return value * unit, 0.5 * unit / 10 ** len(digits[1] or "")


@pytest.mark.parametrize(("language", "width"), [("en", 1280), ("es", 1280), ("es", 360)])
def test_the_page_opens_offline_with_its_charts_and_the_warehouses_figures(
    demo, editions, browser, language, width
):
    page = browser.new_page(viewport={"width": width, "height": 800})
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address := editions[language].page.as_uri())
    assert complaints == []
    assert requests == [address]

    drawn = page.evaluate(
        """[...document.querySelectorAll('[data-chart]')].filter(chart =>
            [...chart.querySelectorAll('.plot path, .track rect, td[class^=shade]')].some(mark => {
                const box = mark.getBoundingClientRect();
                return box.width > 20 && box.height > 5;
            })).map(chart => chart.dataset.chart)"""
    )
    assert set(drawn) == CHARTS

    stored = demo[0].sql("FROM results.figures").set_index("name")["value"]
    shown = {
        each.get_attribute("data-figure"): each.inner_text()
        for each in page.locator("[data-figure]").all()
    }
    assert shown.keys() == HEADLINES
    for name, text in shown.items():
        value, rounding = read_back(text)
        assert value == pytest.approx(stored[name], abs=rounding)
        assert rounding < 0.005 * abs(stored[name])

    assert page.evaluate("document.documentElement.scrollWidth") == width
    if width > 1000:
        headlines = page.locator(".headlines").bounding_box()
        assert headlines["y"] + headlines["height"] < 800
    page.close()


def test_the_breaking_point_is_the_stored_one_in_the_answer_and_on_the_curve(demo, editions):
    rows = demo[0].sql("FROM results.reverse_stress").set_index("target")
    row, at_once = rows.loc["minimum_ratio_expected"], rows.loc["minimum_ratio"]
    answer = editions["en"].answer("capital")[1]
    assert f"At USD/MXN {row['rate']:.4f} ({row['depreciation']:.1%} above" in answer
    assert f"The option view breaches at {at_once['rate']:.4f}" in answer
    chart = editions["en"].html.partition('data-chart="capital-ratio"')[2].partition("</figure>")[0]
    minimum_height = re.search(r'<path class="line limit" d="M0.0 ([\d.]+)L', chart)[1]
    x, y = re.search(r'<circle class="callout" cx="([\d.]+)%" cy="([\d.]+)%"', chart).groups()
    assert y == minimum_height
    assert f"L{x} {y}L" in re.search(r'<path class="line solid" d="(M[^"]+L[^"]+)"', chart)[1]


def test_the_page_says_what_the_figures_rest_on_and_ends_with_the_run(demo, editions):
    text = editions["en"].text
    for words in ("risk-neutral", "equal interest rates", "understates the tail", "the market's"):
        assert words in text
    headings = re.findall(r'<section id="(\w+)"', editions["en"].html)
    assert headings[-4:] == ["assumptions", "skipped", "checks", "identity"]
    assert "No tolerance is known for" in text
    assert "Unverified rules" in text
    assert demo[1].fingerprints.fingerprint in text


def test_economic_capital_comes_with_the_rise_that_it_is_counted_at(editions):
    # One year in 1,000 is one crisis in 40, and 1.3 × 40^0.24 is 3.15: over 200% with the forward.
    english = re.search(r"USD rises by about (\d+)% or more", editions["en"].answer("limits")[1])
    assert 190 <= int(english[1]) <= 250
    assert editions["es"].text.count(f"USD sube cerca de {english[1]}% o más") == 2


def test_nothing_in_the_spanish_demo_is_left_in_english(demo, editions):
    assert editions["es"].english(demo[1].settings["bank"]["name"]) == []


def test_the_workbook_holds_the_stored_numbers_and_real_dates(demo, editions):
    bank, run = demo
    sheets = editions["es"].sheets()
    header, *rows = sheets["Estrés de capital"][2:]
    stored = bank.sql("FROM results.capital_stress")
    assert [row[header.index("Capital, MXN")] for row in rows] == pytest.approx(
        stored["capital"].tolist(), rel=1e-14
    )
    header, *days = sheets["Backtesting diario"][2:]
    assert len(days) == run.files["backtest"].rows
    assert days[-1][header.index("Fecha")] == RUN_DATE
    assert isinstance(sheets["Datos"][3][2], date)
    assert [row[0] for row in sheets["Índice"][2:]] == list(sheets)[2:]
    assert len(sheets) > len(TOPICS)


def test_every_sheet_has_frozen_headers_and_formats(editions):
    with zipfile.ZipFile(editions["es"].workbook) as book:
        sheets = [name for name in book.namelist() if name.startswith("xl/worksheets/sheet")]
        assert all(b'state="frozen"' in book.read(name) for name in sheets)
        assert b"dd/mm/yyyy" in book.read("xl/styles.xml")


def test_a_row_is_as_tall_as_its_wrapped_text(editions):
    sheets = editions["en"].sheets()
    at = list(sheets).index("Reverse stress") + 1
    with zipfile.ZipFile(editions["en"].workbook) as book:
        xml = book.read(f"xl/worksheets/sheet{at}.xml").decode()
    height = float(re.search(r'<row r="4"[^>]* ht="([\d.]+)"', xml)[1])
    assert height >= 15 * len(sheets["Reverse stress"][3][-1]) / 60 > 15


def test_the_return_has_its_four_blocks_and_their_totals(demo, editions):
    rows = editions["en"].sheets()["Supervisory return"]
    assert re.findall(r"^[IV]+(?=\. )", "\n".join(str(row[0]) for row in rows), re.M) == [
        "I", "II", "III", "IV",
    ]  # fmt: skip
    assert any(str(row[0]).startswith("Regulatory VaR: 99%, 10-day, times 3.") for row in rows)
    positions, var = (row for row in rows if row[0] == "Total")
    charge = demo[0].sql("FROM results.fx_capital WHERE method = 'regulatory_var'")["charge"][0]
    assert var[6] == pytest.approx(charge)
    stored = demo[0].sql("FROM results.return_positions")
    assert positions[7] == pytest.approx(stored["global_position"].sum())
