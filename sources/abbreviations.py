"""Headers as core systems shorten them: `FEC_VCTO`, `CODCLI`, `VL_SALDO_DEVEDOR`."""

from functools import cache, lru_cache

from ..warehouse.datasets import DATASETS
from .vocabulary import meanings, significant_words, vocabulary

Gist = tuple[str, ...]
"""A header's words, written out and sorted."""
_AMOUNTS = {
    c.name for dataset in DATASETS.values() for c in dataset.columns if "currency" in c.unit
}


@lru_cache(maxsize=10_000)
def gist(header: str) -> Gist:
    full = meanings("abbreviations")
    pieces = [piece for word in significant_words(header) for piece in _split(word)]
    return tuple(sorted(full.get(piece, piece) for piece in pieces))


def shortens(header: str, section: str, field: str) -> bool:
    """Say whether a header is a short form of one that a section lists for a field."""
    found = gist(header)
    # The "amount of the provision" is the provision, but that of the loan is not the loan's id.
    if field in _AMOUNTS:
        found = tuple(word for word in found if word != "monto")
    return found in _gists(section, field)


@cache
def _gists(section: str, field: str) -> frozenset[Gist]:
    written = [field, *vocabulary()[section].get(field, "").split(",")]
    # Alone, these would fit a row counter or any amount.
    return frozenset(map(gist, written)) - {(), ("monto",), ("id",)}


def _split(word: str) -> list[str]:
    """Part two words that are run together, where both are known."""
    known = _known_words()
    cuts = () if word in known else range(2, len(word) - 1)
    halves = ([word[:at], word[at:]] for at in cuts)
    return next((pair for pair in halves if known.issuperset(pair)), [word])


@cache
def _known_words() -> frozenset[str]:
    headers = " ".join(f"{field} {others}" for field, others in vocabulary()["headers"].items())
    return frozenset([*significant_words(headers), *meanings("abbreviations")])
