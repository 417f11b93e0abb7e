"""Split a column's header into its name and its unit, and match it against a wanted name."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from colburn.base.unit_spellings import ANGLES
from colburn.base.units import is_lab_unit, is_listed_unit, parse_unit, unit_or_none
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
_SYMBOLS_THAT_LOOK_LIKE_NAMES = {"in", "In", "IN", "dm", "hm", "ds", "dL", "St", "cal", "cycle", "rotation", "turn"}
_UNIT_START = re.compile(r"\s*[,/]\s*|\s+in\s+(?=\S)|\s*(?=\()|\s+|_+")
_CLOCK_FORMAT = re.compile(r"hhmm|hh\.mm|(?:h+:m+(?:in)?(?::s+)?|m+(?:in)?:s+(?:ec)?)(?:\.[s0f]+)?", re.IGNORECASE)
_CERTAIN_UNIT = re.compile(r"rad(?:ian)?s? ?/ ?(?:s|sec|min|h)|delta_deg[CF]", re.IGNORECASE)
_QUOTIENT_WITH_BRACKETS = re.compile(r"[^\s/()]+ ?/ ?\((?P<denominator>(?:[^/()-]|-\D)+)\)")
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
    other_splits
        Further ways to read the header as a name and a unit, the longest unit first. Such a unit is less usual, as in
        ``F (kN)``, or may be partly the name, as in ``U, in/s``. It too is used only for an input of its dimension.
    earlier_reading
        How the releases split the header, if they did not see its unit: ``p, bar (a)`` was a name with no unit.
    """

    text: str
    name: str
    unit: str | None = None
    suffix_splits: tuple[tuple[str, str], ...] = ()
    other_names: tuple[str, ...] = ()
    unit_hint: str | None = None
    other_splits: tuple[tuple[str, str], ...] = ()
    earlier_reading: "Header | None" = None

    @cached_property
    def as_released(self) -> "Header":
        """Return the header without the ways of reading it that no release had."""
        if self.earlier_reading:
            return self.earlier_reading
        return replace(self, other_splits=())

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
        other_names += [name for name, _ in self.other_splits]
        if normalised in map(normalise_name, other_names) or self._has_same_name_and_unit(parse_header(wanted)):
            return 1
        return 0

    @property
    def unused_unit(self) -> str | None:
        """Return a less usual unit in the header that would change the numbers, if it is unlikely to be a name."""
        for _, text in self.other_splits:
            unit = unit_or_none(text)
            first_word = re.split(r"[ /]", text)[0]
            may_be_name = len(first_word) == 1 or first_word in _SYMBOLS_THAT_LOOK_LIKE_NAMES
            if unit and unit.scale != 1 and not may_be_name and text.lower() not in ANGLES:
                return text
        return None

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
    header = _with_other_splits(header, cleaned.rstrip(":= "), _normalise_unicode(unit_cell))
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
        return Header(text, cleaned, _unit_in_cell(_normalise_unicode(unit_cell)))
    return _split_at_suffix(text, cleaned)


def _unit_in_cell(cell: str) -> str:
    """Return the unit in a row of units, without the brackets around it, or the "in" or "/" before it."""
    if _is_pressure_unit(cell) and cell.startswith("in "):  # the inches of "in H2O"
        return cell
    return re.sub(r"^[\[({](.*)[\])}]$|^(?:in |/)", r"\1", cell)


def _is_pressure_unit(text: str) -> bool:
    return is_listed_unit(text) and parse_unit(text).has_dimension_of("Pa")


def _with_other_splits(header: Header, cleaned: str, unit_cell: str) -> Header:
    """Add the units that begin earlier in the header than its usual one. One that is certain replaces it."""
    shortest_name = min(map(len, [header.name, *(stem for stem, _ in header.suffix_splits)]))
    splits = [(name, unit) for name, unit in _possible_splits(cleaned) if len(name) <= shortest_name]
    splits = [(name, unit) for name, unit in splits if unit != header.unit]
    certain = next(((name, unit) for name, unit in splits if _is_certain_unit(unit)), None)
    if certain and not (unit_cell and header.name == cleaned):
        earlier_names = [header.name] if header.unit else [stem for stem, _ in header.suffix_splits]
        return Header(header.text, *certain, other_names=tuple(earlier_names), earlier_reading=header)
    if is_clock_format(header.unit or "") and f"({header.unit})" in cleaned:  # the releases took it for a remark
        header = replace(header, earlier_reading=Header(header.text, cleaned))
    splits = [split for split in splits if split not in header.suffix_splits]
    if unit_cell != header.unit and is_listed_unit(unit_cell):  # "in s-1" may be inches per second
        splits.append((header.name, unit_cell))
    return replace(header, other_splits=tuple(splits))


def _possible_splits(cleaned: str) -> Iterator[tuple[str, str]]:
    """Yield each way to read a header as a name and a listed unit or a clock format, the longest unit first."""
    for position in range(1, len(cleaned)):
        separator = _UNIT_START.match(cleaned, position)
        if not separator or cleaned[position - 1] in " ,_/(":
            continue
        name = cleaned[:position]
        ends = [separator.end()]
        if separator[0].strip() == "in":  # it may be inches
            ends.insert(0, position + 1)
        for end in ends:
            unit = re.sub(r"^\((.*)\)$", r"\1", cleaned[end:])
            is_announced = unit != cleaned[end:] or bool(cleaned[position:end].strip(" _"))
            if "_" in separator[0] and not is_listed_unit(unit):
                unit = re.sub("_(?:per_)?", "/", unit)
            if _may_be_unit(unit, is_announced=is_announced):
                yield name, unit


def _may_be_unit(text: str, *, is_announced: bool) -> bool:
    """Check the end of a header. It is announced as a unit by brackets, a comma, a slash or the word "in"."""
    if is_clock_format(text):
        return True
    if not is_announced and (len(text) == 1 or text in _SYMBOLS_THAT_LOOK_LIKE_NAMES):
        return False
    if re.search(r"[^/ ] ?\(|^in\.? ", text):  # "L (m)" is a symbol and its unit, but "bar (g)" is one unit
        return _is_pressure_unit(text)
    if not is_announced and _NON_UNIT_SUFFIX.match(text):
        return re.search(r"^in/|[-^]\d$", text) is not None and is_listed_unit(text)
    return is_listed_unit(text)


def _is_certain_unit(text: str) -> bool:
    """Check for a clock format, or a unit such as J/(kg K), bar (g) or rad/s, whose end alone would also be a unit."""
    if is_clock_format(text) or _CERTAIN_UNIT.fullmatch(text):
        return True
    if quotient := _QUOTIENT_WITH_BRACKETS.fullmatch(text):
        denominator = quotient["denominator"]
        is_one_symbol = re.fullmatch(r"°?[^\W\d]+\^?\d?", denominator) and is_lab_unit(denominator)
        return not is_one_symbol  # "A/(m2)" may be the area in m2, and "T_s/(°C)" a temperature
    return "(" in text and "/" not in text and _is_pressure_unit(text)


def is_clock_format(text: str) -> bool:
    """Check for the form in which times are written, such as hh:mm or hhmm. It may stand in place of a unit."""
    return _CLOCK_FORMAT.fullmatch(text) is not None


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
    if is_lab_unit(text) or is_clock_format(text):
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


def are_all_units(cells: list[str]) -> bool:
    """Check whether every filled cell of a row is a unit, counting also the less usual ones such as kN."""
    filled = [_normalise_unicode(cell) for cell in cells if cell]
    return bool(filled) and all(unit_fraction([cell]) or is_listed_unit(_unit_in_cell(cell)) for cell in filled)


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
