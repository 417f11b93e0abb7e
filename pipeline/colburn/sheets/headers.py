"""A header's name and unit, and whether it is the one that is looked for."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from colburn.base.units import is_lab_unit, known_unit, parse_unit

RUN_NAMES = ("run", "run name", "run id", "run no", "run number", "run nr", "run #")

_BRACKETS = re.compile(
    r"(?P<name>.*?)[\s_,/]*(?:\[(?P<square>[^\[\]]*)\]|\((?P<round>(?:[^()]|\([^()]*\))*)\)|\{(?P<curly>.*)\})"
)
_BRACKETS_WITHIN = re.compile(r"([^\[(]+?) ?[\[(]([^\[\]()]+)[\])],? ([^\[(]+)")
_ANGLE = re.compile(r"(.+?)[ _,/(]+(?:in )?(°|deg(?:rees?)?|rad)\)?", re.IGNORECASE)
_NO_UNITS = {"in", "In", "IN", "Pas", "MA", "Ma", "cp", "Cp", "oc", "Hr", "Ms", "Gr"}  # as names
_SEPARATOR = re.compile(r"\s*/\s*|,\s*|\s+in\s+|\s+|_+|(?=[°%])")


@dataclass(frozen=True)
class Header:
    """``unit`` is one that the header states. Otherwise ``splits`` holds each way to read it as a stem and a
    suffix, which may be a unit or a mere subscript: ``T_s_C`` is ``T_s`` in °C, or ``T`` in s/°C.

    ``others`` are the names that a header of several rows or lines also goes by. ``hinted`` is a unit that stands
    there, or that the name itself is, as in ``Volts``; it counts only for an input of that dimension.
    """

    text: str
    name: str
    unit: str | None = None
    splits: tuple[tuple[str, str], ...] = ()
    others: tuple[str, ...] = ()
    hinted: str | None = None

    def rank(self, wanted: str) -> int:
        """How well this matches: 4 to the letter, 3 but for its unit, 2 or 1 loosely, 0 not at all."""
        if wanted.strip() == self.text:
            return 4
        stems = [stem for stem, _ in self.splits]
        if _plain(wanted) in (self.name, *stems):
            return 3
        loose = loosely(wanted)
        if loose in (loosely(self.text), loosely(self.name)):
            return 2
        other = parse_header(wanted)
        same_unit = other.unit and self.unit and loosely(other.unit) == loosely(self.unit)
        names = [*stems, *self.others, *(parse_header(name).name for name in self.others)]
        return int(loose in map(loosely, names) or bool(same_unit and loosely(other.name) == loosely(self.name)))


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", text)).replace("【", "[").replace("】", "]")
    return " ".join(re.sub("[\u200b-\u200f]", "", text).split())


@lru_cache(maxsize=16384)
def loosely(text: str) -> str:
    """Without letter case, spacing or punctuation."""
    return re.sub(r"[\W_]+", "", _plain(text).casefold().replace("#", "no").replace("∞", "inf")) or text


@lru_cache(maxsize=16384)
def parse_header(text: str, unit_cell: str = "") -> Header:
    """Split a header, and its cell in a row of units if there is one.

    >>> [parse_header(text).unit for text in ("T [°C]", "T (C)", "T/℃", "AirT_C(42)")], parse_header("T_degC").splits
    (['°C', 'C', '°C', None], (('T', 'degC'),))
    """
    header = _parse(text, _plain(text)[:200].rstrip(":= ") or _plain(text)[:200], unit_cell)
    lines = [_plain(line) for line in text.splitlines() if line.strip()]
    is_unit = header.unit is None and len(header.name) > 1 and is_lab_unit(header.name) and header.name not in _NO_UNITS
    if header.unit is None and (angle := _ANGLE.fullmatch(header.name)):  # a helper keeps such degrees as written
        return replace(header, others=(angle[1],), hinted=angle[2])
    return replace(header, others=(*header.others, *_beginnings(lines)), hinted=header.name if is_unit else None)


def _beginnings(parts: Sequence[str]) -> tuple[str, ...]:
    return tuple(" ".join(parts[:count]) for count in range(2, min(len(parts), 6) + 1))


def stacked_header(name: str, parts: Sequence[str], unit_cell: str, *, is_distinct: bool) -> Header:
    """The header of a column whose ``name`` is one of several ``parts``, from the top row down."""
    own, whole = parse_header(name, unit_cell), " ".join(parts)
    if whole == name:
        return own
    hinted = own.hinted or next(filter(None, (parse_header(part).unit for part in reversed(parts))), None)
    if is_distinct:
        return replace(own, others=(*own.others, *_beginnings(parts)), hinted=hinted)
    if not name:  # it has only its group's name, which its neighbour goes by
        text = f"{whole} [{own.unit}]" if own.unit else whole
        return Header(text, text, own.unit, hinted=hinted) if own.unit else own
    return replace(
        own, text=whole, name=" ".join(parse_header(part).name for part in parts), others=(name,), hinted=hinted
    )


def _parse(text: str, plain: str, unit_cell: str) -> Header:
    name, unit = plain, None
    if (match := _BRACKETS.fullmatch(plain)) and match["name"]:
        inside = match["round"] if match["round"] is not None else match["square"] or match["curly"] or ""
        # Round brackets also hold remarks, such as (Filtered) or (42).
        if match["round"] is None or inside == "-" or _is_unit(inside):
            name, unit = match["name"], inside.strip()
        elif (bare := _parse(text, match["name"], "")).unit is not None:  # Temp, °C (S/N: 1)
            return replace(bare, name=f"{bare.name} ({inside})", others=(bare.name,))
    if unit is None and (match := _BRACKETS_WITHIN.fullmatch(plain)) and _is_unit(match[2]):  # T [°C] inlet
        name, unit = f"{match[1]} {match[3]}", match[2].strip()
    if unit is None and re.fullmatch(r"% ?\w+", plain):
        name, unit = plain[1:].strip(), "%"
    if unit is None and unit_cell.strip():
        unit = re.sub(r"^[\[({](.*)[\])}]$|^(?:in |/)", lambda m: m[1] or "", _plain(unit_cell))
    splits: list[tuple[str, str]] = []
    for cut in _SEPARATOR.finditer(plain) if unit is None else ():
        stem, tail = plain[: cut.start()], plain[cut.end() :]
        if "_" in tail:
            tail = re.sub("_(?:per_)?", "/", tail)
        if stem and tail.casefold() != "in" and not re.match(r"(?i)in\b|.*[^/]\b\d$|.*/\d", tail) and is_lab_unit(tail):
            if not splits and (cut[0].strip(" _") or re.fullmatch(r"%.*|°\w", tail)):
                return Header(text.strip(), stem, tail)
            if not cut[0].strip(" _"):
                splits.append((stem, tail))
    return Header(text.strip(), name, unit, splits=tuple(splits))


def _is_unit(text: str) -> bool:
    return is_lab_unit(text) or (bool(re.search(r"[^\W\d]{2}.*[/^*]|[/^*].*[^\W\d]", text)) and bool(known_unit(text)))


def unit_share(cells: list[str]) -> float:
    """The fraction of a row's filled cells that look like units."""
    filled = [_plain(cell) for cell in cells if cell]
    units = [cell for cell in filled if re.fullmatch(r"\[.*\]|\(.*\)|-|(?i:units?:?)", cell) or _is_unit(cell)]
    return len(units) / len(filled) if filled else 0.0


# Each unit of one letter in its own case, and the symbols of the quantities that it measures.
_SYMBOLS = dict.fromkeys("CFK", "TtθΘ") | {"s": "tτ", "h": "tτ", "g": "mMwW", "m": "xyzXYZLlDdHhWwbrRe"}
_SYMBOLS |= {"W": "PpQq", "V": "VUEu", "A": "Ii", "N": "FD", "L": "Vv", "l": "Vv", "J": "EQ"}
_TEMPERATURE = re.compile(r"T[a-z]{0,4}\d*(_.*)?|(?i:temp(?!o|s).*)")


def is_unit_suffix(stem: str, suffix: str) -> bool:
    """One letter must be in its own case, unless the stem says so much that the letter can be nothing else.

    >>> [is_unit_suffix(*header.split("_")) for header in ("Ts_F", "t_s", "dm_g", "T_f", "T_s", "p_atm")]
    [True, True, True, False, False, False]
    """
    is_time = parse_unit(suffix).measures("s")
    if suffix.lower() == "atm" or (is_time and _TEMPERATURE.fullmatch(stem) and not stem.startswith("Time")):
        return False
    if len(suffix) > 1:
        return True
    symbol = stem[0] if re.fullmatch(r"[^\W\d]\d*", stem) else None
    if suffix in _SYMBOLS or not suffix.isascii():
        return symbol is None or symbol in _SYMBOLS.get(suffix, symbol)
    return symbol is None and suffix != "f"
