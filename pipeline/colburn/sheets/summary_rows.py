"""Rows that sum up the runs above them, and must never become runs."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from colburn.sheets.cells import Cell, read_numbers, text_of

_CERTAIN = (
    r"means?|averages?|avg|median|totals?|subtotal|sums?|summary|st(?:andar)?d?\.? ?dev(?:iation)?"
    r"|std|stdev\.[sp]|st(?:andar)?d\.? ?err(?:or)?|variance|uncertainty"
    r"|mittel(?:wert)?e?|durchschnitt|summe|gesamt|moyennes?|somme"
    r"|m[eé]dia|promedio|suma|soma|totale|gemiddelde?|medel(?:värde)?|średnia|průměr|ortalama|среднее|итого|сумма"
    r"|平均[值値]?|均值|合[计計]|总计|標準偏差|标准差|평균|합계|σ|x̄|ø|⌀"
)
# Words that may also be a fan's setting or someone's initials.
_POSSIBLE = (
    r"min(?:imum)?|max(?:imum)?|range|count|n|cv|rsd|var|s\.?d|sem?|ave|error|最[大小][值値]?"
    r"|.*\b(?:mean|average|avg)\b.*"
)
_FRAME = (
    r"\W*(?:(?:overall|grand|arithmetic|sample|column|run|daily) )?(?:{})"
    r"(?: (?:values?|of .*|over .*|all.*))?(?: ?[(\[±/].*)?\W*"
)
_CERTAIN_LABEL = re.compile(_FRAME.format(_CERTAIN), re.IGNORECASE)
_ANY_LABEL = re.compile(_FRAME.format(f"{_CERTAIN}|{_POSSIBLE}"), re.IGNORECASE)
_MOST_ROWS = 3000


def is_summary_label(cell: Cell, *, certain: bool = True) -> bool:
    """Whether a cell names a statistic; unless ``certain``, also with a word that might name a run."""
    label = _CERTAIN_LABEL if certain else _ANY_LABEL
    return isinstance(cell, str) and len(cell) < 60 and label.fullmatch(cell) is not None


def _sample_deviation(values: list[float]) -> float:
    return float(np.nanstd(values, ddof=1)) if np.isfinite(values).sum() > 1 else np.nan


def sums_up(
    row: Sequence[Cell], above: Sequence[Sequence[Cell]], columns: Sequence[int], least: int, labelled: bool
) -> bool:
    """Whether each number is a statistic of its column above, to its last digit, in ``least`` columns that vary.

    Without a label only the mean counts, since a real run may well be the sum of two others, or the highest.
    """
    statistics: list[Callable[[list[float]], float]] = [np.nanmean]
    if labelled:
        statistics += [np.nansum, np.nanmin, np.nanmax, np.nanmedian, np.nanstd, _sample_deviation]
    if not 2 <= len(above) <= _MOST_ROWS:
        return False
    telling = 0
    for column in columns:
        cells = [line[column] if column < len(line) else "" for line in (*above, row)]
        *earlier, last = read_numbers(cells, ".").values
        if np.isnan(last) or np.isnan(earlier).all():
            continue
        written = re.fullmatch(r".*[.,](\d+)", text_of(cells[-1]))
        digit = 10.0 ** -len(written[1]) if written else 1.0
        statistics = [one for one in statistics if abs(last - one(earlier)) <= 0.51 * digit + 1e-12 * abs(last)]
        if not statistics:
            return False
        # A column says little if it varies by no more than a few of its last digit.
        telling += np.nanmax(earlier) - np.nanmin(earlier) > 8 * digit
    return telling >= least
