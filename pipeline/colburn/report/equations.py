"""Write a correlation as plain text, in the report's notation, as LaTeX, and as a Python function.

Also write the equation by which the analogy transfers the result of a run.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from colburn.base.arrays import Array
from colburn.base.wording import printable, toml_string
from colburn.fit.correlation import Correlation, Transfer
from colburn.physics.analogies import ANALOGIES
from colburn.physics.transfer_modes import HEAT, MASS, MOMENTUM
from colburn.reduce.factors import BUILT_IN_FACTORS, factor_key
from colburn.report import rounding
from colburn.report.pasted_names import latex_text, python_names
from colburn.results.record import AnalysisRecord

# The relative error that rounding one parameter may cause. The printed equation is then within about 0.1 % of the fit.
_MAX_ROUNDING_ERROR = 2e-4
# The factors by which a Python function widens the tested range.
_RANGE_MARGIN = 1.001  # so that rounding the limits refuses no tested point
_PRANDTL_OR_SCHMIDT_MARGIN = 1.1  # as in predictions, Pr or Sc within 10 % is not an extrapolation
_FUNCTION_NAMES = {"Nu": "nusselt", "Sh": "sherwood"}
_QUOTED_TEXT = re.compile(r'"([^"]*)"')  # in the report's notation
# Text in the notation cannot hold a double quote or a backslash, so signs that look like them take their places.
_TO_LOOKALIKES = str.maketrans('"\\', "″∖")
_FROM_LOOKALIKES = str.maketrans("″∖", '"\\')


@dataclass(frozen=True)
class Equation:
    """One equation in three forms. ``notation`` is the form that notation.py typesets."""

    text: str
    notation: str
    latex: str


@dataclass(frozen=True)
class _PowerTerm:
    """One variable of a power law with its exponent, such as Re^0.61.

    ``symbol`` is in the report's notation. ``factor`` is the name in the campaign file, if the variable is a factor.
    """

    name: str
    symbol: str
    exponent: str
    exponent_symbol: str
    tested_range: tuple[float, float]
    factor: str | None = None

    @property
    def base(self) -> str:
        """The name as it is written before ^, where e/D needs brackets."""
        if self.name.isidentifier() and self.factor in (None, self.name):
            return self.name
        return f"({self.name})"

    @property
    def inline_exponent(self) -> str:
        """The exponent as it is written after ^ or **, where a fraction needs brackets."""
        if "/" in self.exponent:
            return f"({self.exponent})"
        return self.exponent


def equation(correlation: Correlation) -> Equation:
    """Write a correlation with the values of its parameters."""
    terms = _power_terms(correlation)
    offset = _offset_prefix(correlation)
    constant_text, constant_notation = _format_constant(correlation)
    left_text, left_notation = correlation.number, correlation.mode.fitted_symbol
    if not correlation.is_power_law:
        left_text = left_notation = "c"  # the power law gives c = Cf/2, which the analogy then uses

    powers_text = " ".join(f"{term.base}^{term.inline_exponent}" for term in terms)
    powers_notation = " ".join(f"{term.symbol}^{{{term.exponent}}}" for term in terms)
    text = f"{left_text} = {offset}{constant_text} {powers_text}"
    notation = f"{left_notation} = {offset}{constant_notation} {powers_notation}"
    if not correlation.is_power_law:
        mode = correlation.mode
        analogy = f"{mode.number} = {{c Re {mode.prandtl_or_schmidt}}}{_analogy_divisor(correlation)}"
        text = f"{_to_plain_text(analogy)}, with {text}"
        notation = f"{analogy}, {notation}"
    with_minus_signs = re.sub(r'("[^"]*")|-', lambda match: match[1] or "−", notation)
    return Equation(text, with_minus_signs, _to_latex(notation))


def factor_exponent_symbols(correlation: Correlation) -> dict[str, str]:
    """Return the symbol of each factor's exponent: p_1, p_2 and so on."""
    return {name: f"p_{number}" for number, name in enumerate(correlation.factor_ranges, start=1)}


def general_form(correlation: Correlation) -> str:
    """Write a correlation in the report's notation, with symbols for its parameters."""
    powers = " ".join(f"{term.symbol}^{{{term.exponent_symbol}}}" for term in _power_terms(correlation))
    return f"{correlation.mode.fitted_symbol} = {_offset_prefix(correlation)}C {powers}"


def python_functions(correlations: Iterable[tuple[str, Correlation]]) -> list[str]:
    """Write each curve's correlation as a Python function. Curves such as +15° and -15° get different names."""
    curves = list(correlations)
    names = python_names([_function_name(correlation, curve) for curve, correlation in curves])
    return [python_function(correlation, name, curve) for (curve, correlation), name in zip(curves, names, strict=True)]


def _function_name(correlation: Correlation, curve: str) -> str:
    name = _FUNCTION_NAMES.get(correlation.number, "half_cf")
    if curve:
        return f"{name}_{curve}"
    return name


def python_function(correlation: Correlation, name: str = "", curve: str = "") -> str:
    """Write a correlation as a Python function that raises ValueError outside the tested range."""
    terms = _power_terms(correlation)
    prandtl_or_schmidt = correlation.mode.prandtl_or_schmidt
    arguments = _argument_names(correlation, terms)
    ranges = {argument: term.tested_range for argument, term in zip(arguments, terms, strict=True)}
    if prandtl_or_schmidt and (not correlation.is_power_law or correlation.has_n):
        ranges[prandtl_or_schmidt] = correlation.prandtl_or_schmidt_range

    conditions = []
    for argument, (low, high) in ranges.items():
        margin = _PRANDTL_OR_SCHMIDT_MARGIN if argument == prandtl_or_schmidt else _RANGE_MARGIN
        conditions.append(f"{low / margin:.4g} <= {argument} <= {high * margin:.4g}")

    function_name = name or _function_name(correlation, "")
    lines = [
        f"def {function_name}({', '.join(ranges)}):",
        *_comments_on_names(curve, terms, arguments),
        f"if not ({' and '.join(conditions)}):",
        '    raise ValueError("outside the tested range")',
        *_python_statements(correlation, terms, arguments),
    ]
    return "\n    ".join(lines)


def _comments_on_names(curve: str, terms: list[_PowerTerm], arguments: list[str]) -> list[str]:
    """Return comments that give the user's own name of the curve, and of each factor whose argument has another."""
    comments = []
    if curve:
        comments.append(f"# Curve {toml_string(curve)}")
    for term, argument in zip(terms, arguments, strict=True):
        if term.factor not in (None, argument):
            comments.append(f"# {argument} is the factor {toml_string(str(term.factor))}")
    return comments


def transfer_equation(record: AnalysisRecord, run: int | None = None) -> str:
    """Write, in the report's notation, the equation that gives the transferred value from the measured one.

    Where each curve has its own exponents, the equation has the values for ``run``, or symbols if no run is given.
    """
    analogy, measured, target = record.analogy, record.mode, record.analogy.mode
    if analogy.n is None:
        stanton = ANALOGIES[analogy.name].stanton_notation(target.prandtl_or_schmidt)
        return f"{target.number} = Re {target.prandtl_or_schmidt} {stanton}, c = C_f/2"

    n = _transfer_exponent(analogy.n, "n", run)
    if measured is MOMENTUM:
        return f"{target.number} = {{C_f}}/{{2}} Re {target.prandtl_or_schmidt}^{{{n}}}"
    if measured.number not in record.runs.measured:  # without a length there is no Nu or Sh
        lewis_factor = f"ρ c_p Le^{{1 − {n}}}"
        if target is HEAT:
            return f"h = h_m {lewis_factor}"
        return f"h_m = {{h}}/{{{lewis_factor}}}"
    if not (np.any(analogy.n) or analogy.factor_exponents):
        return f"{target.number} = {measured.number}"

    right_side = measured.number
    if analogy.offset:
        right_side = f"{analogy.offset:g} + ({measured.number} − {analogy.offset:g})"
    for name, exponent in analogy.factor_exponents.items():  # the transferred value does not have these factors
        negated = f"−{_transfer_exponent(exponent, 'p', run)}".replace("−−", "")
        right_side += f" ({BUILT_IN_FACTORS[name]})^{{{negated}}}"
    return f"{target.number} = {right_side} ({{{target.prandtl_or_schmidt}}}/{{{measured.prandtl_or_schmidt}}})^{{{n}}}"


def _transfer_exponent(exponent: Array, symbol: str, run: int | None) -> str:
    """Format an exponent of the transfer. Return its symbol if it differs between the runs and no run is given."""
    if np.ndim(exponent) == 0:
        return rounding.fixed_value(float(exponent))
    if run is None:
        return symbol
    return rounding.fixed_value(float(exponent[run]))


def _power_terms(correlation: Correlation) -> list[_PowerTerm]:
    """Return the terms of the power law: Re or Ra, then Pr or Sc, then each factor."""

    def own_term(name: str, exponent: str, tested_range: tuple[float, float]) -> _PowerTerm:
        return _PowerTerm(name, name, _format_exponent(correlation, exponent, tested_range), exponent, tested_range)

    terms = [own_term(correlation.abscissa, "m", correlation.reynolds_range)]
    if correlation.has_n and correlation.is_power_law:
        terms.append(own_term(correlation.mode.prandtl_or_schmidt, "n", correlation.prandtl_or_schmidt_range))
    for name, exponent_symbol in factor_exponent_symbols(correlation).items():
        label = " ".join(printable(correlation.factor_label(name).replace("\r", " ")).split())
        tested_range = correlation.factor_ranges[name]
        if name not in correlation.built_in_factors:
            symbol = f'("{label.translate(_TO_LOOKALIKES)}")'
        elif correlation.mode is not MASS:
            symbol = f"({BUILT_IN_FACTORS[name]})"
        else:
            continue  # in mass transfer a built-in factor is 1
        exponent = _format_exponent(correlation, factor_key(name), tested_range)
        terms.append(_PowerTerm(label, symbol, exponent, exponent_symbol, tested_range, factor=name))
    return terms


def _format_exponent(correlation: Correlation, parameter: str, tested_range: tuple[float, float]) -> str:
    """Format an exponent with enough decimals. An error e in it changes x^exponent by the fraction e ln x."""
    value = float(correlation.parameters[parameter].value)
    if parameter in correlation.fixed and _is_short_number(value):
        return rounding.fixed_value(value).replace("−", "-")
    low, high = tested_range
    largest_logarithm = max(abs(math.log(low)), abs(math.log(high)), 1.0)
    decimals = math.ceil(-math.log10(2 * _MAX_ROUNDING_ERROR / largest_logarithm))
    return f"{value:.{decimals}f}"


def _is_short_number(value: float) -> bool:
    """Check whether a number is 1/3 or has at most five decimals."""
    return math.isclose(value, 1 / 3) or math.isclose(value, round(value, 5), abs_tol=1e-12)


def _constant(correlation: Correlation) -> float:
    """Return the constant C of the power law."""
    return math.exp(correlation.parameters["ln_C"].value)


def _format_constant(correlation: Correlation) -> tuple[str, str]:
    """Return C to five significant digits, as plain text and in the report's notation."""
    text = f"{_constant(correlation):#.5g}".rstrip(".")
    mantissa, _, power = text.partition("e")
    if power:
        return text, f"{mantissa} × 10^{{{int(power)}}}"
    return text, text


def _offset_prefix(correlation: Correlation) -> str:
    """Return the text before the power law, such as "2 + " for a sphere."""
    if correlation.offset:
        return f"{correlation.offset:g} + "
    return ""


def _analogy_divisor(correlation: Correlation) -> str:
    """Return "/{denominator}" of the Stanton number, for an analogy that is not a power law."""
    assert isinstance(correlation, Transfer)
    denominator = ANALOGIES[correlation.analogy].denominator_notation(correlation.mode.prandtl_or_schmidt)
    return f"/{{{denominator}}}"


def _to_plain_text(notation: str) -> str:
    return notation.replace("^{1/2}", "^0.5").replace("{", "(").replace("}", ")").replace("−", "-")


def _to_latex(notation: str) -> str:
    """Convert the notation to LaTeX. The text in quotes is taken out meanwhile, so that no rule changes it."""
    texts = (latex_text(text.translate(_FROM_LOOKALIKES)) for text in _QUOTED_TEXT.findall(notation))
    latex = _QUOTED_TEXT.sub('"', notation)
    if "}/{" in latex:
        latex = latex.replace("= {", r"= \frac{").replace("}/{", "}{").replace(", ", r",\quad ")
    latex = re.sub(r" (?=(Nu|Sh|Re|Ra|Pr|Sc)\^|\([\"μTP])", r"\\,", latex)  # a thin space before each term
    latex = re.sub(r"(?<![A-Za-z])(Nu|Sh|Re|Ra|Pr|Sc)(?![a-z])", r"\\mathrm{\1}", latex)
    latex = latex.replace("×", r"\times").replace("−", "-").replace("ln(", r"\ln(").replace("μ", r"\mu")
    return re.sub('"', lambda _: next(texts), latex)


def _argument_names(correlation: Correlation, terms: list[_PowerTerm]) -> list[str]:
    """Return a different Python name for the variable of each term. No factor takes a name that the function uses."""
    own_names = [term.name for term in terms if term.factor is None]
    factors = [term.name for term in terms if term.factor is not None]
    reserved = [correlation.abscissa, correlation.mode.prandtl_or_schmidt, "c", "log", "ValueError"]
    return own_names + python_names(factors, reserved)


def _python_statements(correlation: Correlation, terms: list[_PowerTerm], arguments: list[str]) -> list[str]:
    """Return the Python statements that compute the correlation and return its value."""
    powers = [f"{argument}**{term.inline_exponent}" for argument, term in zip(arguments, terms, strict=True)]
    power_law = " * ".join([f"{_constant(correlation):.5g}", *powers])
    if correlation.is_power_law:
        return [f"return {_offset_prefix(correlation)}{power_law}"]
    divisor = _to_plain_text(_analogy_divisor(correlation))
    divisor = divisor.replace("[", "(").replace("]", ")").replace("ln", "log")
    divisor = re.sub(r"(?<=[\d]) (?=[c(])", " * ", divisor)  # Python needs a sign for each multiplication
    divisor = divisor.replace("^", "**")
    return [
        "from math import log",
        f"c = {power_law}",
        f"return c * Re * {correlation.mode.prandtl_or_schmidt} {divisor}",
    ]
