"""Recognise rows that hold a statistic of the runs above them, such as the mean. They must never be read as runs."""

import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from colburn.base.arrays import Array
from colburn.sheets.cells import Cell, cell_at, cell_text, read_numbers

_CERTAIN_WORDS = (
    r"means?|averages?|avg|median|totals?|subtotal|sums?|summary|st(?:andar)?d?\.? ?dev(?:iation)?"
    r"|std|stdev\.[sp]|st(?:andar)?d\.? ?err(?:or)?|variance|uncertainty"
    r"|mittel(?:wert)?e?|durchschnitt|summe|gesamt|moyennes?|somme"
    r"|m[eé]dia|promedio|suma|soma|totale|gemiddelde?|medel(?:värde)?|średnia|průměr|ortalama|среднее|итого|сумма"
    r"|平均[值値]?|均值|合[计計]|总计|標準偏差|标准差|평균|합계|σ|x̄|ø|⌀"
)
# Words that may also be a fan's setting or someone's initials.
_AMBIGUOUS_WORDS = (
    r"min(?:imum)?|max(?:imum)?|range|count|n|cv|rsd|var|s\.?d|sem?|ave|error|最[大小][值値]?"
    r"|.*\b(?:mean|average|avg)\b.*"
)
_LABEL_TEMPLATE = (
    r"\W*(?:(?:overall|grand|arithmetic|sample|column|run|daily) )?(?:{})"
    r"(?: (?:values?|of .*|over .*|all.*))?(?: ?[(\[±/].*)?\W*"
)
_CERTAIN_LABEL = re.compile(_LABEL_TEMPLATE.format(_CERTAIN_WORDS), re.IGNORECASE)
_POSSIBLE_LABEL = re.compile(_LABEL_TEMPLATE.format(f"{_CERTAIN_WORDS}|{_AMBIGUOUS_WORDS}"), re.IGNORECASE)
_LABEL_LENGTH_LIMIT = 60  # characters
_MAX_SUMMARISED_ROWS = 3000
# Both in units of the last written digit. A column that varies less than this matches almost any statistic.
_ROUNDING_TOLERANCE, _MIN_VARIATION = 0.51, 8
_FAR_FACTOR = 2  # a number is far from those of the runs if it is beyond their range by this factor


def is_summary_label(cell: Cell, *, certain: bool = True) -> bool:
    """Check whether a cell names a statistic. With ``certain=False``, accept also words that might name a run."""
    if not isinstance(cell, str) or len(cell) >= _LABEL_LENGTH_LIMIT:
        return False
    pattern = _CERTAIN_LABEL if certain else _POSSIBLE_LABEL
    return pattern.fullmatch(cell) is not None


def matches_column_statistics(
    row: Sequence[Cell],
    rows_above: Sequence[Sequence[Cell]],
    columns: Sequence[int],
    min_columns: int,
    *,
    any_statistic: bool,
) -> bool:
    """Check whether each number in a row is the same statistic of its column, to the last written digit.

    At least ``min_columns`` of the columns must vary. Without ``any_statistic`` only the mean counts, because a real
    run may be the sum of two others, or the highest.
    """
    statistics: list[Callable[[Array], float]] = [np.mean]
    if any_statistic:
        statistics += [np.sum, np.min, np.max, np.median, np.std, _sample_standard_deviation]
    varying_columns = 0
    for values_above, value, resolution in _columns_with_numbers(row, rows_above, columns):
        tolerance = _ROUNDING_TOLERANCE * resolution + 1e-12 * abs(value)
        statistics = [statistic for statistic in statistics if abs(value - statistic(values_above)) <= tolerance]
        if not statistics:
            return False
        if np.ptp(values_above) > _MIN_VARIATION * resolution:
            varying_columns += 1
    return varying_columns >= min_columns


def is_near_mean(
    row: Sequence[Cell], runs: Sequence[Sequence[Cell]], columns: Sequence[int], fraction_of_range: float
) -> bool:
    """Check whether each number in a row is close to the mean of its column, as a rounded or outdated mean is."""
    is_near = []
    for values, value, resolution in _columns_with_numbers(row, runs, columns):
        tolerance = fraction_of_range * np.ptp(values) + _ROUNDING_TOLERANCE * resolution
        is_near.append(abs(value - values.mean()) <= tolerance)
    return bool(is_near) and all(is_near)


def is_unlike_runs(row: Sequence[Cell], runs: Sequence[Sequence[Cell]], columns: Sequence[int]) -> bool:
    """Check whether half of a row's numbers are far smaller or larger than any run's, as a spread or a total is."""
    is_far = []
    for values, value, _ in _columns_with_numbers(row, runs, columns):
        sizes = np.abs(values)
        is_far.append(not sizes.min() / _FAR_FACTOR <= abs(value) <= sizes.max() * _FAR_FACTOR)
    return bool(is_far) and 2 * sum(is_far) >= len(is_far)


def _columns_with_numbers(
    row: Sequence[Cell], runs: Sequence[Sequence[Cell]], columns: Sequence[int]
) -> Iterator[tuple[Array, float, float]]:
    """Yield the runs' numbers, the row's number and its resolution, for each column in which they can be compared."""
    if not 2 <= len(runs) <= _MAX_SUMMARISED_ROWS:
        return
    for column in columns:
        cells = [cell_at(row_cells, column) for row_cells in (*runs, row)]
        numbers = read_numbers(cells, ".").values
        values, value = numbers[:-1], float(numbers[-1])
        if not np.isnan(value) and not np.isnan(values).all():
            yield values[~np.isnan(values)], value, _written_resolution(cells[-1])


def _written_resolution(cell: Cell) -> float:
    """Return the place value of a number's last digit: 0.01 for 3.14."""
    if decimals := re.fullmatch(r".*[.,](\d+)", cell_text(cell)):
        return 10.0 ** -len(decimals[1])
    return 1.0


def _sample_standard_deviation(values: Array) -> float:
    if len(values) < 2:
        return np.nan
    return float(np.std(values, ddof=1))
