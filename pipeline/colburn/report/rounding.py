"""Round and format numbers for the report.

An uncertainty is given to two significant digits, and its value to the same decimal place (JCGM 100:2008, 7.2.6).
"""

import math

from colburn.uncertainty.quantity import Estimate

NEGLIGIBLE_UNCERTAINTY = 1e-8  # a relative uncertainty up to this is only floating-point error, and is not shown
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAIN_POWERS = range(-4, 6)  # numbers of these orders of magnitude are written without a power of ten
_WIDE_INTERVAL = 30  # the ratio of an interval's limits above which each limit is rounded separately


def number(value: float, digits: int = 4) -> str:
    """Format a number to the given number of significant digits.

    >>> number(18797.4), number(-0.5, 2), number(6.808e-6, 3)
    ('18800', '−0.50', '6.81 × 10⁻⁶')
    """
    if not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    (text,), multiplier = _format_together([value], _last_place(value, 0, digits))
    return text + multiplier


def with_uncertainty(value: float, u: float) -> str:
    """Format a value with its standard uncertainty u.

    >>> with_uncertainty(0.017169, 0.00143), with_uncertainty(18797.4, 396.0), with_uncertainty(1.0, 0.0996)
    ('0.0172 ± 0.0014', '18800 ± 400', '1.00 ± 0.10')
    """
    if not (math.isfinite(value) and _is_significant(value, u)):
        return number(value)
    (value_text, u_text), multiplier = _format_together([value, u], _last_place(value, u))
    return _with_multiplier(f"{value_text} ± {u_text}", multiplier)


def interval(estimate: Estimate) -> str:
    """Format the 95 % interval of an estimate as "low to high"."""
    low, high = estimate.interval
    if low > 0 and high > _WIDE_INTERVAL * low:
        return f"{number(low, 2)} to {number(high, 2)}"
    last_place = _last_place(estimate.value, estimate.u)
    (_, low_text, high_text), multiplier = _format_together([estimate.value, low, high], last_place)
    return _with_multiplier(f"{low_text} to {high_text}", multiplier)


def percent(fraction: float, *, signed: bool = False) -> str:
    """Format a fraction as a percentage: to two significant digits, or if ``signed`` to one decimal place.

    >>> percent(0.0123), percent(-0.0123, signed=True), percent(-0.0001, signed=True)
    ('1.2 %', '−1.2 %', '0.0 %')
    """
    if not math.isfinite(fraction):
        return "–"
    if not signed:
        return f"{number(fraction * 100, 2)} %"
    rounded = round(fraction * 100, 1)
    if rounded == 0:
        return "0.0 %"
    return f"{rounded:+.1f} %".replace("-", "−")


def fixed_value(value: float) -> str:
    """Format the value of a parameter that is fixed, not fitted."""
    if math.isclose(value, 1 / 3):
        return "1/3"
    return f"{value:.6g}".replace("-", "−")


def _is_significant(value: float, u: float) -> bool:
    """Check whether an uncertainty is finite and large enough to show."""
    return math.isfinite(u) and u > NEGLIGIBLE_UNCERTAINTY * abs(value)


def _leading_place(value: float, digits: int) -> int:
    """Return the power of ten of the first digit, after rounding to ``digits`` significant digits."""
    return int(f"{value:.{digits - 1}e}".partition("e")[2])


def _last_place(value: float, u: float, digits: int = 4) -> int:
    """Return the power of ten of the last digit to show. Without an uncertainty, ``digits`` digits are shown."""
    if _is_significant(value, u):
        return _leading_place(u, 2) - 1
    return _leading_place(value, digits) - digits + 1


def _format_together(numbers: list[float], last_place: int) -> tuple[list[str], str]:
    """Format numbers to the same last digit, and return them with their common multiplier, such as " × 10⁻⁶".

    The first number sets the multiplier, unless it is zero. The multiplier is empty for numbers of ordinary size.
    """
    magnitude = abs(numbers[0]) or max(map(abs, numbers))
    power = _leading_place(magnitude, 6)
    if power in _PLAIN_POWERS:
        power = 0
    decimals = power - last_place
    texts = []
    for value in numbers:
        rounded = round(value / 10.0**power, decimals) + 0.0  # adding 0.0 turns -0.0 into 0.0
        texts.append(f"{rounded:.{max(decimals, 0)}f}".replace("-", "−"))
    if power == 0:
        return texts, ""
    return texts, f" × 10{str(power).translate(_SUPERSCRIPTS)}"


def _with_multiplier(text: str, multiplier: str) -> str:
    if multiplier:
        return f"({text}){multiplier}"
    return text
