"""How publishers write "no value". In a column of ids or names, these are just text."""

_MARKERS = {"", "ne", "nd", "na", "sd", "nc", "nan", "nat", "null", "none", "sindato", "sindatos"}
_PUNCTUATION = str.maketrans("", "", " ./#-–—…*")


def is_missing(text: str) -> bool:
    return text == r"\N" or text.lower().translate(_PUNCTUATION) in _MARKERS
