"""Titles and notes that cast doubt on which way up a series is."""

from collections.abc import Iterable

from ..cells.hints import hinted_bases, hinted_quote, hinted_side, hints_at_reversal
from ..cells.lots import priced_in
from ..currencies import Pair, is_same, looks_upside_down, usual_side
from ..grid import Remark
from ..journal import Unreadable, cited, quoted
from .pairs import FOOTNOTE
from .series import Series


def refuse_if_direction_in_doubt(
    series: Series, pair: Pair, rate: float, remarks: Iterable[Remark], listed_codes: list[str]
) -> None:
    """Refuse a series if a remark may mean another pair. `listed_codes` are the file's others.

    A typical `rate` of 40 shows that a series is USD/UYU and not UYU/USD, whatever is said of it.
    """
    base, quote = pair
    is_evident = usual_side(*pair) and not looks_upside_down(*pair, rate)
    # Naming the pair of a series with a footnote is how the user says what the footnote means.
    is_evident = is_evident or FOOTNOTE.search(series.title)
    for remark in remarks:
        text = remark.text
        bases, priced_in_code = hinted_bases(text), hinted_quote(text) or ""
        if any(is_same(code, base) for code in [*bases, *priced_in(text)]):
            continue
        is_reversed = (
            hints_at_reversal(text)
            or any(is_same(code, quote) for code in bases)
            or is_same(priced_in_code, base)
        )
        is_of_another = any(
            code and not any(is_same(code, known) for known in [*pair, *listed_codes])
            for code in (priced_in_code, hinted_side(text))
        )
        if is_of_another or (is_reversed and not is_evident):
            raise Unreadable(
                f"{cited(remark)} may mean that its rates are not the price of one {base} in "
                f'{quote}. If they are, say so in map.toml: pair = "{base}/{quote}" and column = '
                f"{quoted(series.title)}"
            )
