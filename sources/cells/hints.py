"""Wordings that seem to state a lot, a unit or a direction, and are too loose to be used.

Each errs towards finding one, since all that follows is a refusal that a mapping settles.
"""

import re
import unicodedata

from ..currencies import currencies_in, known_codes
from ..vocabulary import mentioned
from .lots import has_word, leading_currency, lots_in

_IN = r"\b(?:in|en|em) "
_ZEROS = r"(?<![\d.,])(?:1?00+['’]?s\b|['’´`]00+\b|\(00+\)|¤ ?000\b)"
_NUMERAL = r"ten|diez|dez|ciento|cento|thousand|million|millon|milhao"
_ODD_LOT = re.compile(
    rf"{_ZEROS}|\b1 ?k\b|\b10 ?(?:\^|\*\*) ?\d|\b1e\+?\d\b|(?<![\d/:.-])1 ?[/:] ?100+\b(?![/:-])"
    r"|[a-z¤]x10+\b|\b100+(?:fc|lc|me|u)[a-z]?\b|\bcada ciento\b"
    r"|\b(?:centena|cientos|decenas?|dezenas?|millar|milhar)\b"
)
_COUNT = re.compile(
    rf"(?i)\b(?:(?:per|por|cada) (?:an? |one |un |um )?(?:{_NUMERAL}|[2-9]\d*|1\d*[1-9]\d*)"
    r"|10+[.,]00?) (?=(.+))"
)
_THE_REST = re.compile(
    r"\b(?:(?:all|tod[ao]s)(?: \w+){0,2} (?:but|except|excepto|exceto|salvo|menos)"
    r"|others?|rest|remaining|demas|demais|resto|restantes|otras|outras)\b"
)
_SHORT = "(?:k|m|mm|mil|mill|mills|mio|mln|mlns|mles|mi|bi|bn)"
_MULTIPLE = re.compile(
    rf"{_ZEROS}|(?<![\w/])[x×*/] ?1[.,' ]?000\b"
    r"|\b(?:billions?|billones|bilhoes|millardos?|millares|milhar|lakhs?|crores?)\b"
    rf"|{_IN}(?:hundreds|cientos|centenas|cents|centavos|centimos|centesimos|mil|mill|mm|mio)\b"
    rf"|¤ ?{_SHORT}\b(?![/.]\w)|(?<!\d )\b{_SHORT}\.? ?(?:de )?¤|\((?:mil|mill|mm|mio)\.?\)"
)
_MONEY = re.compile(
    r"(?i)(?:us|u|r|rd)?[$€£]s?|\bs/\.?|\b(?:pesos|soles|reais|d[oó]lares|dollars|euros)\b"
)
_RATE_UNIT = re.compile(
    r"(?<![\d%])(?<!\d )%|‰|\b(?:por cento|per mille|por mil|p\.b\.|pc p\.?a)(?!\w)|\b[x×] ?100\b"
)
_REVERSED = re.compile(
    r"\b(?:invers[eoa]s?|inverted|invertid[oa]s?|reciprocals?|reciproc[oa]s?|indirec?t[oa]?s?)\b"
    r"|\b(?:foreign|extranjera|estrangeira)\b[\w ]*\b(?:per|por)\b[\w ]*"
    r"\b(?:national|domestic|local|nacional)\b"
)
_BASE = re.compile(
    r"(?i)\b(?:(?:value|price|valor|precio|pre[cç]o) (?:of|de|del|do)(?= .* (?:in|en|em) )"
    r"|one|un|una|um|uma|base ?[:=]) (?=(.+))|\b(?-i:([A-Z]{3})) ?(?:1 ?=|-+>|→)"
)
_QUOTE = re.compile(
    r"(?i)(?:^\W*|\b(?:expres+[ae]d\w*|quoted|rates|prices|values|cifras|valores|precios"
    r"|cotizaci\w+|cota[cç]\w+) )(?:in|en|em) (.+)"
)
_AGAINST = re.compile(r"(?i)\b(?:against|versus|vs|frente al?|frente ao|contra|respecto al?)\b(.+)")


def hints_at_a_lot(text: str) -> bool:
    """Spot a lot that `lots_in` cannot read: "per 50 yen", "JPY '00" or "por diez unidades"."""
    counted = (found[1] for found in _COUNT.finditer(text))
    return bool(_ODD_LOT.search(_plain(text))) or any(
        leading_currency(after) or has_word("unit", after.split()[0]) for after in counted
    )


def gives_the_rest_a_lot(text: str) -> bool:
    """Spot a lot for the currencies that a text does not name: "all but EUR per 100"."""
    rest = _THE_REST.search(plain := _plain(text))
    return bool(rest) and any(lot.size > 1 for lot in lots_in(plain[rest.start() :]))


def hints_at_a_multiple(text: str) -> bool:
    """Spot amounts that are not in ones: "en miles", "USD '000", "R$ mil" or "MM$"."""
    # In capitals, MN is "moneda nacional".
    coded = re.sub(r"\bmn\b", "mm", text)
    coded = re.sub(r"[A-Z]{3}\b", lambda code: "¤" if _is_code(code[0]) else code[0], coded)
    is_named = {"thousands", "millions"} & set(mentioned("units", text))
    return bool(is_named or _MULTIPLE.search(_plain(_MONEY.sub("¤", coded))))


def hints_at_a_rate_unit(text: str) -> bool:
    """Spot rates that are not fractions. A figure such as "5%" says nothing of the others."""
    is_named = {"percent", "basis_points"} & set(mentioned("units", text.replace("%", "")))
    return bool(is_named or _RATE_UNIT.search(_plain(text)))


def hints_at_reversal(text: str) -> bool:
    return bool(_REVERSED.search(_plain(text)))


def hinted_bases(text: str) -> list[str]:
    """Return HUF for "value of one forint" or "HUF 1 = JPY"."""
    named = (leading_currency(found[1] or found[2]) for found in _BASE.finditer(text))
    return [code for code in named if code]


def hinted_quote(text: str) -> str | None:
    """Return USD for "expressed in dollars"."""
    return leading_currency(found[1]) if (found := _QUOTE.search(text)) else None


def hinted_side(text: str) -> str | None:
    """Return EUR for "against the euro", which may be either side of a pair."""
    found = _AGAINST.search(text)
    return leading_currency(found[1]) if found and len(currencies_in(found[1])) == 1 else None


def _is_code(letters: str) -> bool:
    return letters in known_codes() and letters not in ("ALL", "TOP")


def _plain(text: str) -> str:
    raised = re.sub("(?<=10)(?=[²³])", "^", text)
    letters = unicodedata.normalize("NFKD", raised.replace("´", "'"))
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).lower().split())
