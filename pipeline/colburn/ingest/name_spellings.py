"""Names of groups and runs that are written in several ways, such as 2, 2.0, 2.00 and 2,0."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from colburn.base.findings import Finding, Severity
from colburn.base.wording import join_words, quoted
from colburn.sheets.cells import read_numbers
from colburn.sheets.table import Column

_MAX_NUMBER_LENGTH = 15  # characters; a longer number is an identifier, which a float cannot hold exactly
_MIN_LETTERS_OF_WORD = 3
_DECIMAL = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?")
_DECIMAL_LABEL = re.compile(r"(?P<whole>[1-9]\d*)[.,](?P<part>[1-9]\d{0,2})")  # such as 1.10, a series and its member
_CODE = re.compile(r"\d+[A-Za-z]\d+")  # such as 1E2, which a program would write as 1E+02
_LEADING_ZERO = re.compile(r"0\d")


class _Spelling(NamedTuple):
    """One way in which a sheet writes a name."""

    sheet: int
    text: str  # as written
    name: str  # as ``cell_names`` gives it


def cell_names(column: Column) -> list[str]:
    """Return a column's cells as names. If all are whole numbers such as 3.0, the decimal is dropped."""
    if all(text.endswith((".0", ",0")) for text in column.texts if text):
        return [text[:-2] for text in column.texts]
    return column.texts


def unified_names(columns: Sequence[Column], noun: str, used_names: Collection[str]) -> tuple[list[str], list[Finding]]:
    """Return the name on each line of these columns, one from each sheet, with one spelling for each number.

    ``used_names`` are those by which the campaign refers to a group or a run, and they are kept. There is a finding
    wherever it is not certain whether two spellings mean the same.
    """
    spellings_by_value = _spellings_by_value(columns)
    all_texts = {text.replace(",", ".") for column in columns for text in set(column.texts)}
    new_names: dict[str, str] = {}
    findings = []
    for spellings in spellings_by_value:
        names = list(dict.fromkeys(spelling.name for spelling in spellings))
        if len(names) == 1:
            continue
        used = [name for name in names if name in used_names]
        is_same = len(used) < 2 and not _look_like_different_labels(spellings, all_texts)
        if is_same:
            new_names |= dict.fromkeys(names, (used or names)[0])
        if not is_same or _may_be_different_labels(spellings):
            findings.append(_spelling_finding(columns[0], spellings, noun, is_same=is_same))
    return [new_names.get(name, name) for column in columns for name in cell_names(column)], findings


def _spellings_by_value(columns: Sequence[Column]) -> list[list[_Spelling]]:
    """Group the spellings by the number and unit that they stand for, or else by their text."""
    spellings = defaultdict(list)
    for sheet, column in enumerate(columns):
        name_of_text = dict(zip(column.texts, cell_names(column), strict=True))
        numbers = read_numbers(list(name_of_text), column.decimal, decimal_stated=column.decimal_stated)
        for row, (text, name) in enumerate(name_of_text.items()):
            value: object = text
            if row not in numbers.row_errors and len(text) <= _MAX_NUMBER_LENGTH and not _CODE.fullmatch(text):
                value = f"{numbers.values[row]:.15g}", numbers.units.get(row)
            spellings[value].append(_Spelling(sheet, text, name))
    return list(spellings.values())


def _may_be_different_labels(spellings: Sequence[_Spelling]) -> bool:
    """Check whether the spellings differ as 01 and 1 do, or as 1.1 and 1.10 do."""
    texts = {spelling.text.replace(",", ".") for spelling in spellings}
    return len(texts) > 1 and any(_LEADING_ZERO.match(text) or _DECIMAL_LABEL.fullmatch(text) for text in texts)


def _look_like_different_labels(spellings: Sequence[_Spelling], all_texts: Collection[str]) -> bool:
    """Check whether one sheet has both 01 and 1, or both 1.1 and 1.10, or whether 1.10 continues a series from 1.9."""
    if not _may_be_different_labels(spellings):
        return False
    share_a_sheet = len({spelling.sheet for spelling in spellings}) < len(spellings)
    for spelling in spellings:
        if share_a_sheet and _LEADING_ZERO.match(spelling.text):
            return True
        label = _DECIMAL_LABEL.fullmatch(spelling.text)
        if label and label["part"].endswith("0"):
            previous_label = f"{label['whole']}.{int(label['part']) - 1}"
            if previous_label in all_texts or (share_a_sheet and label["part"] == "10"):
                return True
    return False


def _spelling_finding(column: Column, spellings: Sequence[_Spelling], noun: str, *, is_same: bool) -> Finding:
    texts = list(dict.fromkeys(quoted(spelling.text) for spelling in spellings))
    fact = f"In the column {quoted(column.label)}, {join_words(texts)} are the same number."
    if is_same:
        is_likely_label = any(re.search(r"[.,]10$|^0\d", spelling.text) for spelling in spellings)
        severity: Severity = "warning" if is_likely_label else "note"
        remedy = "If they are different, give them names that are not the same number, such as A1 and A10."
        return Finding("ambiguous-name", severity, f"{fact} They are taken as one {noun}.", remedy)
    remedy = (
        f"If they are one {noun}, write its name in one way everywhere. If not, give them names that are not the same "
        "number, such as A1 and A10."
    )
    return Finding("ambiguous-name", "warning", f"{fact} They are taken as different {noun}s.", remedy)


def matching_group(name: str, groups: Collection[str | None]) -> str:
    """Return the group that has this name, or else the only one that is the same number, or else the name itself.

    >>> matching_group("2.0", ["2", "2.5"]), matching_group("1.1", ["1.1", "1.10"])
    ('2', '1.1')
    """
    if name in groups or not _DECIMAL.fullmatch(name):
        return name
    numbers = {group for group in groups if group and _DECIMAL.fullmatch(group)}
    equal = [group for group in numbers if float(group.replace(",", ".")) == float(name.replace(",", "."))]
    if len(equal) == 1:
        return equal[0]
    return name


def check_similar_groups(names: Iterable[str]) -> list[Finding]:
    """Return a warning for groups whose names differ only in letter case, a final full stop or Unicode form.

    Symbols such as d and D, or d1 and D1, are left alone.
    """
    names_by_plain_form = defaultdict(list)
    for name in dict.fromkeys(names):
        plain_form = unicodedata.normalize("NFKC", name).rstrip(".")
        if sum(map(str.isalpha, plain_form)) >= _MIN_LETTERS_OF_WORD:
            plain_form = plain_form.casefold()
        names_by_plain_form[plain_form].append(quoted(name))
    return [
        Finding(
            "ambiguous-name",
            "warning",
            f"{join_words(similar)} are taken as different groups, though their names are nearly the same.",
            "If they are one group, write its name in one way everywhere. If not, give them clearly different names.",
        )
        for similar in names_by_plain_form.values()
        if len(similar) > 1
    ]
