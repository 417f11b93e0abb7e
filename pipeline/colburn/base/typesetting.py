"""Find the symbols and the names of inputs in the program's sentences, so that a report can set them properly.

A sentence is written once, for a terminal: ``h_m``, ``Re^0.61``, ``surface_temperature``. What the user wrote is never
touched: neither text in double quotes, nor any of the names that a ``Typesetter`` is told of.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

# Results whose name in the files is not their symbol.
SYMBOLS = {
    "j_heat": "j_H",
    "j_mass": "j_m",
    "Cf": "C_f",
    "Cf_implied": "C_f",
    "Nu_ratio": "Nu/Nu_0",
    "Sh_ratio": "Sh/Sh_0",
    "Cf_ratio": "C_f/C_{f,0}",
    "ln_C": "ln C",
    "wall_shear": "τ",
    "base_excess": "θ_b",
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_BASE = r"(?:Nu|Sh|Re|Ra|Gr|Pr|Sc|St|Le|Bi|Δ?[A-Za-zα-ω])"
_POWER = r"\^(?:\([-−]?\d+(?:[./]\d+)?\)|[-−]?\d+(?:\.\d+)?|[mn]\b)"
_WORDS = r"[a-z]{2,}(?:_[a-z]{2,})+"
_END = r"(?!\w|\.\w)"
_TOKEN = re.compile(
    rf"""
      (?P<quoted>"[^"\n]*")
    | (?<![\w.\\])(?:
          (?P<named>{"|".join(sorted(SYMBOLS, key=len, reverse=True))}){_END}
        | (?P<scripted>{_BASE}(?:_[A-Za-z0-9∞]{{1,4}}(?:{_POWER})?|{_POWER})){_END}
        | (?P<key>(?<=\]\ ){_WORDS}|{_WORDS}(?=\ =\ )){_END}
        | (?P<words>(?<!/){_WORDS}){_END}
        | (?P<number>\d(?:\.\d+)?e[-+]\d\d){_END}
        | (?P<letter>(?<![/°'(\[-])(?<!\d\ )(?<!W\ )[Chjmnu])(?![\w/'\]⁻]|\.\w|\ [Ks]\b)
    )""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Piece:
    """Plain text, a symbol in the notation of the report's equations, or a key that is to be typed as it stands."""

    kind: Literal["text", "symbol", "key"]
    text: str


def _notation(written: str) -> str:
    body, _, power = written.partition("^")
    base, _, subscript = body.partition("_")
    below = f"_{{{subscript}}}" if len(subscript) > 1 else f"_{subscript}" * len(subscript)
    above = f"^{{{power.strip('()').replace('-', '−')}}}" if power else ""
    return base + below + above


def _piece(match: re.Match[str]) -> Piece:
    written = match[0]
    if match["named"]:
        return Piece("symbol", SYMBOLS[written])
    if match["key"]:
        return Piece("key", written)
    if match["words"]:
        return Piece("text", written.replace("_", " "))
    if match["number"]:
        mantissa, _, power = written.partition("e")
        return Piece("text", f"{mantissa} × 10{str(int(power)).translate(_SUPERSCRIPTS)}")
    return Piece("symbol", _notation(written))


class Typesetter:
    """Takes sentences apart. ``names`` are the user's own, and stay as they are wherever they stand.

    >>> [piece.text for piece in Typesetter(["day_one"]).pieces("Cf of day_one, by mass_loss")]
    ['C_f', ' of day_one, by mass loss']
    """

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._names: defaultdict[str, list[tuple[str, int]]] = defaultdict(list)
        for name in names:
            if not name.isdigit():
                for match in _TOKEN.finditer(name):
                    self._names[match[0]].append((name, match.start()))

    def _is_the_users(self, match: re.Match[str]) -> bool:
        places = self._names.get(match[0], ())
        return bool(match["quoted"]) or any(match.string.startswith(name, match.start() - at) for name, at in places)

    def pieces(self, sentence: str) -> list[Piece]:
        found, plain, end = [], "", 0
        for match in _TOKEN.finditer(sentence):
            if self._is_the_users(match):
                continue
            plain += sentence[end : match.start()]
            piece, end = _piece(match), match.end()
            if piece.kind == "text":
                plain += piece.text
            else:
                found += [Piece("text", plain), piece]
                plain = ""
        found.append(Piece("text", plain + sentence[end:]))
        return [piece for piece in found if piece.text]
