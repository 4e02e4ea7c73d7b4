"""Books of options for tests."""

import numpy as np

from descalce.models.market.option_book import OptionBook
from descalce.models.options.contracts import Contracts
from descalce.models.options.pricer import Pricer


def option_book(options):
    """Each option is a contract, a size, and the columns of its two currencies. Spots are 1."""
    contracts, size, currency, counter = zip(*options, strict=True)
    pricer = Pricer(Contracts.of(contracts))
    return OptionBook(pricer, np.ones(len(size)), *map(np.array, (size, currency, counter)))
