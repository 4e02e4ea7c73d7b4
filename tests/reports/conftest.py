import re
from html import unescape

import pytest
from bank import TODAY, Bank, fixings, loan
from mismatched import balance, settings
from python_calamine import CalamineWorkbook

from descalce.reports.writing import write_reports

FEW_SCENARIOS = "[credit]\nscenarios = 1000\npd = { A = 0.01 }\n[crisis]\nscenarios = 1000\n"


class Written:
    """A run's two files, read back as a reader would see them."""

    def __init__(self, paths):
        self.page, self.workbook = paths
        self.html = self.page.read_text()
        self.text = plain(self.html.partition("</style>")[2])

    def answer(self, name):
        """Return an answer's tone and its words."""
        found = re.search(f'id="answer-{name}" class="(\\w+)">(.*?)</article>', self.html, re.S)
        return found[1], plain(found[2])

    def english(self, bank_name=""):
        """Return the page's and the workbook's passages that have a common English word."""
        cells = [str(cell) for rows in self.sheets().values() for row in rows for cell in row]
        cells = [cell for cell in cells if not cell.startswith('"')]  # A rule's value is JSON.
        words = r".{0,40}\b(?:the|there|is|are|of|and|it|with|for|not)\b.{0,40}"
        texts = [text.replace(bank_name, "") for text in (self.text, *cells)]
        return [found for text in texts for found in re.findall(words, text)]

    def sheets(self):
        book = CalamineWorkbook.from_path(self.workbook)
        return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def plain(html):
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", html)).split())


@pytest.fixture(scope="session")
def written():
    def write(bank, run, language=None):
        return Written(write_reports(bank.workspace, run, language))

    write.read = Written
    return write


@pytest.fixture(scope="session")
def lender():
    """Pena's matched bank, in pesos at 40: capital 138 over weighted assets of 1,150."""

    def make(folder, rest="", head="", loans=None, as_of=TODAY):
        bank = Bank(folder, settings(rest=FEW_SCENARIOS + rest, head=head))
        bank.load("fx", fixings([40.0, 40.0, 44.0], end=TODAY))
        rows = [("USD", 15.0, 15.0, 1.25), ("UYU", 400.0, 262.0, 1.0)]
        bank.load("balance", balance(*rows, as_of=as_of))
        usual = [loan(1, balance=0.5, max_depreciation=0.2, as_of=as_of)]
        bank.load("loans", loans or usual)
        return bank

    return make
