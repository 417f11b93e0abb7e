"""A correlation as plain text, in the report's notation, as LaTeX, and as a Python function."""

import keyword
import math
import re
from dataclasses import dataclass

import numpy as np

from colburn.fit.correlation import Correlation, Transfer
from colburn.physics.analogies import ANALOGIES
from colburn.physics.transfer_modes import HEAT, MASS, MOMENTUM
from colburn.reduce.factors import BUILT_IN, key
from colburn.report import rounding
from colburn.report.rounding import held
from colburn.results.record import AnalysisRecord
from colburn.transfer.by_analogy import exponents_of_runs

_EQUATION_ERROR = 2e-4  # allowed to each parameter, so that the printed equation is within about 0.1 % of the line


@dataclass(frozen=True)
class Equation:
    text: str
    notation: str
    latex: str


@dataclass(frozen=True)
class _Power:
    name: str
    symbol: str
    exponent: str
    ends: tuple[float, float]


def _exponent(law: Correlation, name: str, ends: tuple[float, float]) -> str:
    value = float(law.parameters[name].value)
    if name in law.fixed and (math.isclose(value, 1 / 3) or math.isclose(value, round(value, 5), abs_tol=1e-12)):
        return held(value).replace("−", "-")
    reach = max(abs(math.log(ends[0])), abs(math.log(ends[1])), 1.0)
    return f"{value:.{math.ceil(-math.log10(2 * _EQUATION_ERROR / reach))}f}"


def _powers(law: Correlation) -> list[_Power]:
    variables = [(law.abscissa, law.abscissa, "m", law.reynolds_range)]
    if law.has_n and not law.outer:
        variables.append((law.mode.prandtl_or_schmidt, law.mode.prandtl_or_schmidt, "n", law.prandtl_or_schmidt_range))
    for name, ends in law.factor_ranges.items():
        if not (name in law.built_in and law.mode is MASS):  # where it is 1
            words = " ".join(re.findall(r"[^\W_]+", name))
            variables.append((name, f"({BUILT_IN[name]})" if name in law.built_in else f'("{words}")', key(name), ends))
    return [_Power(name, symbol, _exponent(law, parameter, ends), ends) for name, symbol, parameter, ends in variables]


def _stanton(law: Correlation) -> str:
    """The denominator of an analogy that is no power law."""
    assert isinstance(law, Transfer)
    return ANALOGIES[law.analogy].equation.removeprefix("St = {c}").replace("Pr", law.mode.prandtl_or_schmidt)


def _readable(notation: str) -> str:
    return notation.replace("^{1/2}", "^0.5").replace("{", "(").replace("}", ")").replace("−", "-")


def equation(law: Correlation) -> Equation:
    mantissa, _, power = f"{math.exp(law.parameters['ln_C'].value):#.5g}".rstrip(".").partition("e")
    powers, offset = _powers(law), f"{law.offset:g} + " if law.offset else ""
    name, tens = "c" if law.outer else law.number, f" × 10^{{{int(power)}}}" if power else ""
    as_text = [
        f"{one.name}^({one.exponent})" if "/" in one.exponent else f"{one.name}^{one.exponent}" for one in powers
    ]
    text = f"{name} = {offset}{mantissa}{power and 'e' + power} {' '.join(as_text)}"
    right = f"{offset}{mantissa}{tens} " + " ".join(f"{one.symbol}^{{{one.exponent}}}" for one in powers)
    notation = f"{name.replace('Cf', 'C_f')} = {right}"
    if law.outer:
        first = f"{law.mode.number} = {{c Re {law.mode.prandtl_or_schmidt}}}{_stanton(law)}"
        text, notation = f"{_readable(first)}, with {text}", f"{first}, {notation}"
    return Equation(text, notation.replace("-", "−"), _latex(notation))


def factor_letters(law: Correlation) -> dict[str, str]:
    return {name: f"p_{number}" for number, name in enumerate(law.factor_ranges, start=1)}


def general_form(law: Correlation) -> str:
    """In the report's notation, with letters for the parameters. The factors' exponents are p_1, p_2 and so on."""
    letters = {law.abscissa: "m", law.mode.prandtl_or_schmidt: "n"} | factor_letters(law)
    powers = [f"{one.symbol}^{{{letters[one.name]}}}" for one in _powers(law)]
    offset = f"{law.offset:g} + " if law.offset else ""
    return f"{law.number.replace('Cf', 'C_f')} = {offset}C {' '.join(powers)}"


def _latex(notation: str) -> str:
    if "}/{" in notation:
        notation = notation.replace("= {", r"= \frac{").replace("}/{", "}{").replace(", ", r",\quad ")
    notation = re.sub(r" (?=(Nu|Sh|Re|Ra|Pr|Sc)\^|\([\"μTP])", r"\\,", notation)
    notation = re.sub(r'"([^"]*)"|(?<![A-Za-z])(Nu|Sh|Re|Ra|Pr|Sc)(?![a-z])', _upright, notation)
    return notation.replace("×", r"\times").replace("−", "-").replace("ln(", r"\ln(").replace("μ", r"\mu")


def _upright(match: re.Match[str]) -> str:
    return rf"\mathrm{{{match[2]}}}" if match[2] else rf"\text{{{match[1]}}}"


def identifier(text: str) -> str:
    name = "_".join(re.findall(r"[A-Za-z0-9]+", text)) or "x"
    return name if name.isidentifier() and not keyword.iskeyword(name) else f"_{name}"


def python_function(law: Correlation, curve: str = "") -> str:
    """The law, which refuses a point outside its range. The range is rounded outwards."""
    powers = _powers(law)
    ranges = {identifier(one.name): one.ends for one in powers}
    if law.mode.prandtl_or_schmidt and (law.outer or law.has_n):
        ranges[law.mode.prandtl_or_schmidt] = law.prandtl_or_schmidt_range
    terms = [
        f"{identifier(one.name)}**{f'({one.exponent})' if '/' in one.exponent else one.exponent}" for one in powers
    ]
    value = " * ".join([f"{math.exp(law.parameters['ln_C'].value):.5g}", *terms])
    body = [f"return {law.offset:g} + {value}" if law.offset else f"return {value}"]
    if law.outer:
        below = _readable(_stanton(law)).replace("[", "(").replace("]", ")").replace("ln", "log")
        below = re.sub(r"(?<=[\d]) (?=[c(])", " * ", below).replace("^", "**")
        body = ["from math import log", f"c = {value}", f"return c * Re * {law.mode.prandtl_or_schmidt} {below}"]
    slack = {name: 1.1 if name == law.mode.prandtl_or_schmidt else 1.001 for name in ranges}
    inside = " and ".join(f"{low / slack[x]:.4g} <= {x} <= {high * slack[x]:.4g}" for x, (low, high) in ranges.items())
    name = {"Nu": "nusselt", "Sh": "sherwood"}.get(law.number, "half_cf")
    lines = [f"if not ({inside}):", '    raise ValueError("outside the tested range")', *body]
    return "\n    ".join([f"def {identifier(f'{name} {curve}')}({', '.join(ranges)}):", *lines])


def transfer_equation(stages: AnalysisRecord, run: int | None = None) -> str:
    rule, measured, side = stages.transferred.rule, stages.reduced.mode, stages.transferred.target.mode
    if rule.n is None:
        stanton = ANALOGIES[rule.analogy].equation.removeprefix("St = ").replace("Pr", side.prandtl_or_schmidt)
        return f"{side.number} = Re {side.prandtl_or_schmidt} {stanton}, c = C_f/2"
    n = _transfer_exponent(stages, "n", "n", run)
    if (
        not (rule.n.value or stages.rig.built_in)
        and measured.number in stages.reduced.runs
        and measured is not MOMENTUM
    ):
        return f"{side.number} = {measured.number}"
    if measured is MOMENTUM:
        return f"{side.number} = {{C_f}}/{{2}} Re {side.prandtl_or_schmidt}^{{{n}}}"
    if measured.number not in stages.reduced.runs:
        factor = f"ρ c_p Le^{{1 − {n}}}"
        return f"h = h_m {factor}" if side is HEAT else f"h_m = {{h}}/{{{factor}}}"
    scaled = f"{rule.offset:g} + ({measured.number} − {rule.offset:g})" if rule.offset else measured.number
    for name in sorted(stages.rig.built_in):  # which the counterpart lacks
        negated = f"−{_transfer_exponent(stages, f'exponent of {name}', 'p', run)}".replace("−−", "")
        scaled += f" ({BUILT_IN[name]})^{{{negated}}}"
    return f"{side.number} = {scaled} ({{{side.prandtl_or_schmidt}}}/{{{measured.prandtl_or_schmidt}}})^{{{n}}}"


def _transfer_exponent(stages: AnalysisRecord, name: str, letter: str, run: int | None) -> str:
    """An exponent of the transfer. Where each curve has its own, that of this run's, or with no run its letter."""
    exponent = exponents_of_runs(stages.reduced, stages.fitted, stages.file.campaign, stages.transferred.rule)[name]
    if np.ndim(exponent.value) and run is None:
        return letter
    return rounding.held(float(exponent.at(run).value))
