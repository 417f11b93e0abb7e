"""Convert equations from the report's notation to MathML, for the HTML page, and to Typst, for the PDF.

In the notation, ``x_i`` has a subscript, ``x^{1/3}`` has a superscript, ``{top}/{bottom}`` is a fraction, and words in
double quotes are text. Only the program's own equations are written in it, never a user's text.

Each ``_parse`` function removes the tokens that it reads from the front of the queue.
"""

import html
import re
from collections import deque
from dataclasses import dataclass, replace

_TOKEN = re.compile(r'"[^"]*"|[A-Za-z]+|\d+(?:\.\d+)?|\}/\{|.')
_OPENING_BRACKETS = ("(", "[")
_SEQUENCE_ENDS = ("}", "}/{", ")", "]")
_SCRIPT_TAGS = {"_": "msub", "^": "msup", "_^": "msubsup"}
_TYPST_NAMES = {"/": "slash", ",": "comma", "ṁ": "dot(m)", "−": "-", "∫": "integral", "%": "percent"}


@dataclass(frozen=True)
class _Element:
    """A part of an equation in both languages. A space between two operands is kept, as a thin space."""

    mathml: str
    typst: str
    is_operand: bool = True


_THIN_SPACE = _Element('<mspace width="0.17em"></mspace>', "thin")


def typeset(notation: str) -> tuple[str, str]:
    """Return the MathML and the Typst code for an equation.

    >>> typeset("h = {Q}/{A_s}")[1]
    'h = frac(Q, A_(s))'
    """
    equation = _parse_sequence(deque(_TOKEN.findall(notation)))
    return equation.mathml, equation.typst


def _parse_sequence(tokens: deque[str]) -> _Element:
    """Read elements up to a closing bracket or the end of the equation."""
    elements: list[_Element] = []
    after_space = False
    while tokens and tokens[0] not in _SEQUENCE_ENDS:
        if tokens[0] == " ":
            tokens.popleft()
            after_space = True
            continue
        element = _parse_scripts(_parse_element(tokens), tokens)
        if after_space and elements and elements[-1].is_operand and element.is_operand:
            elements.append(_THIN_SPACE)
        elements.append(element)
        after_space = False
    mathml = "".join(element.mathml for element in elements)
    typst = " ".join(element.typst for element in elements)
    typst = typst.replace(" slash ", r"\/")  # a slash has no space around it, even beside a word
    return _Element(f"<mrow>{mathml}</mrow>", typst)


def _parse_scripts(base: _Element, tokens: deque[str]) -> _Element:
    """Read the subscript and the superscript, if any, and attach them to the base."""
    scripts = {}
    while tokens and tokens[0] in ("_", "^"):
        mark = tokens.popleft()
        scripts[mark] = _parse_element(tokens)
    if not scripts:
        return base
    marks = "".join(mark for mark in "_^" if mark in scripts)  # MathML needs the subscript first
    mathml, typst = base.mathml, base.typst
    for mark in marks:
        mathml += scripts[mark].mathml
        typst += f"{mark}({scripts[mark].typst})"
    tag = _SCRIPT_TAGS[marks]
    return replace(base, mathml=f"<{tag}>{mathml}</{tag}>", typst=typst)


def _parse_element(tokens: deque[str]) -> _Element:
    """Read one element, without its subscript or superscript."""
    token = tokens.popleft()
    if token == "{":
        return _parse_group_or_fraction(tokens)
    if token in _OPENING_BRACKETS:
        return _parse_brackets(token, tokens)
    if token.startswith('"'):
        text = html.escape(token[1:-1])
        return _Element(f"<mtext>\u00a0{text}\u00a0</mtext>", f"thick {token} thick", is_operand=False)
    if token[0].isdigit():
        return _Element(f"<mn>{token}</mn>", token)
    if token.isalpha() or token == "∞":
        return _symbol(token)
    return _operator(token)


def _parse_group_or_fraction(tokens: deque[str]) -> _Element:
    """Read what follows an opening brace."""
    numerator = _parse_sequence(tokens)
    if tokens.popleft() == "}":
        return numerator
    denominator = _parse_sequence(tokens)
    tokens.popleft()
    return _Element(
        f"<mfrac>{numerator.mathml}{denominator.mathml}</mfrac>", f"frac({numerator.typst}, {denominator.typst})"
    )


def _parse_brackets(opening: str, tokens: deque[str]) -> _Element:
    """Read what follows an opening bracket. The brackets are enlarged only around a fraction."""
    inside = _parse_sequence(tokens)
    closing = tokens.popleft()
    tag = "<mo>" if "mfrac" in inside.mathml else '<mo stretchy="false">'
    return _Element(
        f"<mrow>{tag}{opening}</mo>{inside.mathml}{tag}{closing}</mo></mrow>", f"{opening}{inside.typst}{closing}"
    )


def _symbol(token: str) -> _Element:
    """Return a symbol. One of several letters, such as Re, is upright, and so is Δ."""
    if token == "Δ":
        return _Element('<mi mathvariant="normal">Δ</mi>', token)
    if len(token) > 1:
        return _Element(f"<mi>{token}</mi>", f'upright("{token}")')
    return _Element(f"<mi>{token}</mi>", _TYPST_NAMES.get(token, token))


def _operator(token: str) -> _Element:
    tag = '<mo lspace="0" rspace="0">' if token == "/" else "<mo>"
    return _Element(f"{tag}{html.escape(token)}</mo>", _TYPST_NAMES.get(token, token), is_operand=False)
