"""Split a column's header into its name and its unit, and match it against a wanted name."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from colburn.base.units import is_lab_unit, parse_unit, unit_or_none
from colburn.sheets.cells import unescape

RUN_COLUMN_NAMES = ("run", "run name", "run id", "run no", "run number", "run nr", "run #")

_BRACKETS_AT_END = re.compile(
    r"(?P<name>.*?)[\s_,/]*(?:\[(?P<square>[^\[\]]*)\]|\((?P<round>(?:[^()]|\([^()]*\))*)\)|\{(?P<curly>.*)\})"
)
_BRACKETS_IN_MIDDLE = re.compile(r"(?P<before>[^\[(]+?) ?[\[(](?P<unit>[^\[\]()]+)[\])],? (?P<after>[^\[(]+)")
_NAME_AND_ANGLE_UNIT = re.compile(r"(?P<name>.+?)[ _,/(]+(?:in )?(?P<unit>°|deg(?:rees?)?|rad)\)?", re.IGNORECASE)
_SUFFIX_SEPARATOR = re.compile(r"\s*/\s*|,\s*|\s+in\s+|\s+|_+|(?=[°%])")
_NON_UNIT_SUFFIX = re.compile(r"(?i)in\b|.*[^/]\b\d$|.*/\d")  # "in" for inlet, or a sensor's number at the end
_NAMES_THAT_LOOK_LIKE_UNITS = {"in", "In", "IN", "Pas", "MA", "Ma", "cp", "Cp", "oc", "Hr", "Ms", "Gr"}
_MAX_HEADER_LENGTH = 200  # characters
_MAX_JOINED_PARTS = 6

# For each unit of one letter, the symbols of the quantities that it measures. Letter case matters.
_SYMBOLS_BY_UNIT = {
    "C": "TtθΘ",
    "F": "TtθΘ",
    "K": "TtθΘ",
    "s": "tτ",
    "h": "tτ",
    "g": "mMwW",
    "m": "xyzXYZLlDdHhWwbrRe",
    "W": "PpQq",
    "V": "VUEu",
    "A": "Ii",
    "N": "FD",
    "L": "Vv",
    "l": "Vv",
    "J": "EQ",
}
_TEMPERATURE_NAME = re.compile(r"T[a-z]{0,4}\d*(_.*)?|(?i:temp(?!o|s).*)")


@dataclass(frozen=True)
class Header:
    """A column's header.

    Attributes
    ----------
    text
        The header as written.
    name
        The header without its unit.
    unit
        The unit, if the header clearly states one.
    suffix_splits
        If it states none, each way to read the header as a stem and a suffix, which may be a unit or only a subscript:
        ``T_s_C`` is ``T_s`` in °C, or ``T`` in s/°C.
    other_names
        Further names by which the column is found, mainly those of a header of several rows or lines.
    unit_hint
        A unit in another row of the header, or a name that is itself a unit, such as ``Volts``. It is used only for an
        input of that dimension.
    """

    text: str
    name: str
    unit: str | None = None
    suffix_splits: tuple[tuple[str, str], ...] = ()
    other_names: tuple[str, ...] = ()
    unit_hint: str | None = None

    @lru_cache(maxsize=4096)  # noqa: B019 (parse_header keeps the headers anyway)
    def match_rank(self, wanted: str) -> int:
        """Return how well the header matches a wanted name.

        4: exactly. 3: exactly, apart from the unit. 2: apart from letter case, spacing and punctuation. 1: likewise,
        but only by a stem or another name, or with the unit written in another way. 0: not at all.
        """
        # A campaign may name a workbook's column with the escapes that the file has in its header.
        return max(map(self._rank, {wanted, unescape(wanted)}))

    def _rank(self, wanted: str) -> int:
        if wanted.strip() == self.text:
            return 4
        stems = [stem for stem, _ in self.suffix_splits]
        if _normalise_unicode(wanted) in (self.name, *stems):
            return 3
        normalised = normalise_name(wanted)
        if normalised in (normalise_name(self.text), normalise_name(self.name)):
            return 2
        other_names = [*stems, *self.other_names, *(parse_header(name).name for name in self.other_names)]
        if normalised in map(normalise_name, other_names) or self._has_same_name_and_unit(parse_header(wanted)):
            return 1
        return 0

    def _has_same_name_and_unit(self, other: "Header") -> bool:
        if not (self.unit and other.unit):
            return False
        return normalise_name(other.unit) == normalise_name(self.unit) and normalise_name(other.name) == normalise_name(
            self.name
        )


@lru_cache(maxsize=4096)
def _normalise_unicode(text: str) -> str:
    """Replace look-alike characters by the usual ones, remove invisible ones, and reduce white space to one space."""
    text = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", text)).replace("【", "[").replace("】", "]")
    return " ".join(re.sub("[\u200b-\u200f]", "", text).split())


@lru_cache(maxsize=16384)
def normalise_name(text: str) -> str:
    """Return a name without letter case, spacing or punctuation, for comparison with another."""
    spelled_out = _normalise_unicode(text).casefold().replace("#", "no").replace("∞", "inf")
    return re.sub(r"[\W_]+", "", spelled_out) or text


def is_run_column_name(name: str) -> bool:
    return normalise_name(name) in map(normalise_name, RUN_COLUMN_NAMES)


@lru_cache(maxsize=16384)
def parse_header(text: str, unit_cell: str = "") -> Header:
    """Parse a header. ``unit_cell`` is the column's cell in the row of units, if there is such a row.

    >>> [parse_header(text).unit for text in ("T [°C]", "T (C)", "T/℃", "AirT_C(42)")]
    ['°C', 'C', '°C', None]
    >>> parse_header("T_degC").suffix_splits
    (('T', 'degC'),)
    """
    cleaned = _normalise_unicode(text)[:_MAX_HEADER_LENGTH]
    header = _split_name_and_unit(text.strip(), cleaned.rstrip(":= ") or cleaned, unit_cell)
    unit_hint = None
    if header.unit is None:
        if angle := _NAME_AND_ANGLE_UNIT.fullmatch(header.name):  # only a hint, so a helper keeps degrees as written
            return replace(header, other_names=(angle["name"],), unit_hint=angle["unit"])
        if len(header.name) > 1 and is_lab_unit(header.name) and header.name not in _NAMES_THAT_LOOK_LIKE_UNITS:
            unit_hint = header.name
    lines = [_normalise_unicode(line) for line in text.splitlines() if line.strip()]
    return replace(header, other_names=(*header.other_names, *_joined_prefixes(lines)), unit_hint=unit_hint)


def _joined_prefixes(parts: Sequence[str]) -> tuple[str, ...]:
    """Return the first two parts joined, then the first three, and so on."""
    return tuple(" ".join(parts[:count]) for count in range(2, min(len(parts), _MAX_JOINED_PARTS) + 1))


def parse_multirow_header(name: str, parts: Sequence[str], unit_cell: str, *, name_is_enough: bool) -> Header:
    """Parse a header of several rows. ``parts`` are its cells from the top down, and ``name`` is in the main row.

    Unless ``name_is_enough`` to identify the column, the parts are joined into its name.
    """
    header = parse_header(name, unit_cell)
    joined = " ".join(parts)
    if joined == name:
        return header
    unit_hint = header.unit_hint or _lowest_unit(parts)
    if name_is_enough:
        return replace(header, other_names=(*header.other_names, *_joined_prefixes(parts)), unit_hint=unit_hint)
    if name:
        joined_name = " ".join(parse_header(part).name for part in parts)
        return replace(header, text=joined, name=joined_name, other_names=(name,), unit_hint=unit_hint)
    # The column has only its group's name, which its neighbour already uses. Only a unit can tell the two apart.
    if not header.unit:
        return header
    text = f"{joined} [{header.unit}]"
    return Header(text, text, header.unit, unit_hint=unit_hint)


def _lowest_unit(parts: Sequence[str]) -> str | None:
    """Return the unit in the lowest row of a header that states one."""
    for part in reversed(parts):
        if unit := parse_header(part).unit:
            return unit
    return None


def _split_name_and_unit(text: str, cleaned: str, unit_cell: str) -> Header:
    """Try each way of writing a unit in turn. ``text`` is the header as written, and ``cleaned`` is what is parsed."""
    if header := _split_at_final_brackets(text, cleaned):
        return header
    match = _BRACKETS_IN_MIDDLE.fullmatch(cleaned)
    if match and _is_unit(match["unit"]):  # T [°C] inlet
        return Header(text, f"{match['before']} {match['after']}", match["unit"].strip())
    if re.fullmatch(r"% ?\w+", cleaned):  # %RH
        return Header(text, cleaned[1:].strip(), "%")
    if unit_cell.strip():
        # Remove the brackets around the unit, or the "in" or "/" before it.
        unit = re.sub(r"^[\[({](.*)[\])}]$|^(?:in |/)", r"\1", _normalise_unicode(unit_cell))
        return Header(text, cleaned, unit)
    return _split_at_suffix(text, cleaned)


def _split_at_final_brackets(text: str, cleaned: str) -> Header | None:
    """Parse a header such as "T [°C]". Return None if it does not end in brackets, or states no unit."""
    match = _BRACKETS_AT_END.fullmatch(cleaned)
    if not match or not match["name"]:
        return None
    in_round_brackets = match["round"]
    if in_round_brackets is None:
        return Header(text, match["name"], (match["square"] or match["curly"] or "").strip())
    if in_round_brackets == "-" or _is_unit(in_round_brackets):
        return Header(text, match["name"], in_round_brackets.strip())
    # Round brackets may hold a remark, such as (Filtered) or (42). A unit may come before it: Temp, °C (S/N: 1).
    header = _split_name_and_unit(text, match["name"], "")
    if header.unit is None:
        return None
    return replace(header, name=f"{header.name} ({in_round_brackets})", other_names=(header.name,))


def _split_at_suffix(text: str, cleaned: str) -> Header:
    """Parse a header such as "T/°C" or "T in °C". After only a space or an underscore, a suffix may be a subscript."""
    splits: list[tuple[str, str]] = []
    for separator in _SUFFIX_SEPARATOR.finditer(cleaned):
        stem = cleaned[: separator.start()]
        suffix = re.sub("_(?:per_)?", "/", cleaned[separator.end() :])
        if not stem or suffix.casefold() == "in" or _NON_UNIT_SUFFIX.match(suffix) or not is_lab_unit(suffix):
            continue
        separator_announces_unit = bool(separator[0].strip(" _"))
        if not splits and (separator_announces_unit or re.fullmatch(r"%.*|°\w", suffix)):
            return Header(text, stem, suffix)
        if not separator_announces_unit:
            splits.append((stem, suffix))
    return Header(text, cleaned, suffix_splits=tuple(splits))


def _is_unit(text: str) -> bool:
    """Check for a usual laboratory unit, or for any known unit that is a product, a quotient or a power."""
    if is_lab_unit(text):
        return True
    is_compound = re.search(r"[^\W\d]{2}.*[/^*]|[/^*].*[^\W\d]", text) is not None
    return is_compound and unit_or_none(text) is not None


def unit_fraction(cells: list[str]) -> float:
    """Return the fraction of a row's filled cells that look like units."""
    filled = [_normalise_unicode(cell) for cell in cells if cell]
    if not filled:
        return 0.0
    units = [cell for cell in filled if re.fullmatch(r"\[.*\]|\(.*\)|-|(?i:units?:?)", cell) or _is_unit(cell)]
    return len(units) / len(filled)


def is_unit_suffix(stem: str, suffix: str) -> bool:
    """Check whether a suffix that spells a unit is meant as one, and not as a subscript.

    After a stem of one letter, a unit of one letter must have the right letter case, and must suit that symbol.

    >>> [is_unit_suffix(*header.split("_")) for header in ("Ts_F", "t_s", "dm_g", "T_f", "T_s", "p_atm")]
    [True, True, True, False, False, False]
    """
    is_time_unit = parse_unit(suffix).has_dimension_of("s")
    if suffix.lower() == "atm":
        return False
    if is_time_unit and _TEMPERATURE_NAME.fullmatch(stem) and not stem.startswith("Time"):
        return False
    if len(suffix) > 1:
        return True
    stem_is_symbol = re.fullmatch(r"[^\W\d]\d*", stem) is not None
    if not stem_is_symbol:
        return suffix != "f"
    if suffix in _SYMBOLS_BY_UNIT:
        return stem[0] in _SYMBOLS_BY_UNIT[suffix]
    return not suffix.isascii()
