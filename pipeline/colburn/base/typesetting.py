"""Find the symbols and the names of inputs in the program's sentences, so that a report can typeset them.

A sentence is written once, for a terminal: ``h_m``, ``Re^0.61``, ``surface_temperature``. What the user wrote is never
changed: neither text in double quotes, nor any of the names that are passed to the ``Typesetter``.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from colburn.base.quantities import QUANTITIES

# The symbol of each quantity whose name is different from its symbol.
_SYMBOLS = {name: quantity.symbol for name, quantity in QUANTITIES.items() if quantity.symbol not in ("", name)}

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_BASE_SYMBOL = r"(?:Nu|Sh|Re|Ra|Gr|Pr|Sc|St|Le|Bi|Δ?[A-Za-zα-ω])"
_POWER = r"\^(?:\([-−]?\d+(?:[./]\d+)?\)|[-−]?\d+(?:\.\d+)?|[mn]\b)"
_UNDERSCORED_NAME = r"[a-z]{2,}(?:_[a-z]{2,})+"
_TOKEN_END = r"(?!\w|\.\w)"
# The alternatives, in order:
#   quoted    text in double quotes
#   named     a name in _SYMBOLS
#   scripted  a symbol with a subscript or a power, such as h_m or Re^0.61
#   key       a campaign key with an underscore, after "[table] " or before " = "
#   words     any other name with an underscore, such as surface_temperature
#   number    a number with an exponent, such as 6.8e-06
#   letter    one of the symbols C, h, j, m, n and u, where it is not a unit
_TOKEN = re.compile(
    rf"""
      (?P<quoted>"[^"\n]*")
    | (?<![\w.\\])(?:
          (?P<named>{"|".join(sorted(_SYMBOLS, key=len, reverse=True))}){_TOKEN_END}
        | (?P<scripted>{_BASE_SYMBOL}(?:_[A-Za-z0-9∞]{{1,4}}(?:{_POWER})?|{_POWER})){_TOKEN_END}
        | (?P<key>(?<=\]\ ){_UNDERSCORED_NAME}|{_UNDERSCORED_NAME}(?=\ =\ )){_TOKEN_END}
        | (?P<words>(?<!/){_UNDERSCORED_NAME}){_TOKEN_END}
        | (?P<number>\d(?:\.\d+)?e[-+]\d\d){_TOKEN_END}
        | (?P<letter>(?<![/°'(\[-])(?<!\d\ )(?<!W\ )[Chjmnu])(?![\w/'\]⁻]|\.\w|\ [Ks]\b)
    )""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Piece:
    """Plain text, a symbol in the notation of the report's equations, or a key that the user must type exactly."""

    kind: Literal["text", "symbol", "key"]
    text: str


def _equation_notation(symbol: str) -> str:
    """Convert a symbol as a sentence writes it, such as ``Pr^(1/3)``, to the report's notation, ``Pr^{1/3}``."""
    body, _, power = symbol.partition("^")
    notation, _, subscript = body.partition("_")
    if len(subscript) > 1:
        notation += f"_{{{subscript}}}"
    elif subscript:
        notation += f"_{subscript}"
    if power:
        exponent = power.strip("()").replace("-", "−")
        notation += f"^{{{exponent}}}"
    return notation


def _typeset_token(match: re.Match[str]) -> Piece:
    token = match[0]
    if match["named"]:
        return Piece("symbol", _SYMBOLS[token])
    if match["key"]:
        return Piece("key", token)
    if match["words"]:
        return Piece("text", token.replace("_", " "))
    if match["number"]:
        mantissa, _, power = token.partition("e")
        return Piece("text", f"{mantissa} × 10{str(int(power)).translate(_SUPERSCRIPTS)}")
    return Piece("symbol", _equation_notation(token))


class Typesetter:
    """Splits sentences into text, symbols and keys. ``names`` were chosen by the user, and are never changed.

    >>> [piece.text for piece in Typesetter(["day_one"]).pieces("Cf of day_one, by mass_loss")]
    ['C_f', ' of day_one, by mass loss']
    """

    def __init__(self, names: Iterable[str] = ()) -> None:
        # For each token: the user's names that contain it, and its offset in each of them.
        self._names_by_token: defaultdict[str, list[tuple[str, int]]] = defaultdict(list)
        for name in names:
            if not name.isdigit():
                for match in _TOKEN.finditer(name):
                    self._names_by_token[match[0]].append((name, match.start()))

    def _is_user_text(self, match: re.Match[str]) -> bool:
        """Check whether a token is quoted text, or is part of one of the user's names."""
        if match["quoted"]:
            return True
        names = self._names_by_token.get(match[0], ())
        return any(match.string.startswith(name, match.start() - offset) for name, offset in names)

    def pieces(self, sentence: str) -> list[Piece]:
        """Split a sentence into pieces. Neighbouring plain text is joined into one piece."""
        pieces = []
        pending_text = ""
        position = 0
        for match in _TOKEN.finditer(sentence):
            if self._is_user_text(match):
                continue
            pending_text += sentence[position : match.start()]
            position = match.end()
            piece = _typeset_token(match)
            if piece.kind == "text":
                pending_text += piece.text
            else:
                pieces += [Piece("text", pending_text), piece]
                pending_text = ""
        pieces.append(Piece("text", pending_text + sentence[position:]))
        return [piece for piece in pieces if piece.text]
