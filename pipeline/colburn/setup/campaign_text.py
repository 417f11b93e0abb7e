"""Turn a draft into the text of a campaign file, with comments that guide the user."""

import re

from colburn.base.wording import join_words, printable
from colburn.setup.draft import OPEN, Draft, Entry, Setting
from colburn.setup.input_entries import possible_sources, usual_unit
from colburn.setup.scoring import is_a_height_of_liquid

TO_FILL_IN, GUESS = "TO FILL IN", "GUESS"
_ESCAPES = {"\n": "\\n", "\t": "\\t", "\\": "\\\\"}
_UNCERTAINTY = """\
# Give every input its uncertainty, or the intervals will be too narrow. Inside the braces add
#   accuracy = "0.5 K"             the +/- limit from a data sheet
#   systematic = "1 % + 0.02 V"    or the standard uncertainty from a calibration
#   random = "0.1 K"               the standard deviation from run to run
#   instrument = "probe"           the same name on all inputs that share one calibration error
# Any input may have a value, a column (or a list to average), or a formula such as "0.704 * fan".
# With none of these, the input is read from the column that has its name or usual symbol."""
_REST = """
[fit]
# reynolds = [4000, 100000]    # fit only this range

[exclude]
# "day2:7" = "heater tripped"  # run 7 of the sheet day2, and the reason

[report]
# laboratory = ""
# customer = ""
# item = ""
# operator = ""
# tested = ""
"""
_REMARKS = {
    "fluid": "You can use any fluid that CoolProp knows.",
    "shape": "Each shape has its own dimensions.",
    "convection": 'For "natural", give no velocity, and add  orientation = "horizontal"  or "vertical".',
}


def _escaped(letter: str) -> str:
    if letter in _ESCAPES:
        return _ESCAPES[letter]
    if "\ud800" <= letter <= "\udfff":
        return "\ufffd"
    is_plain = letter not in '"\u2028\u2029' and printable(letter) == letter
    return letter if is_plain else f"\\u{ord(letter):04X}"


def toml(value: object) -> str:
    r"""A value in TOML, on one line, whatever it holds.

    >>> print(toml({"column": ["Air\nspeed", 3]}))
    { column = ["Air\nspeed", 3] }
    """
    if isinstance(value, dict):
        pairs = ", ".join(f"{key} = {toml(one)}" for key, one in value.items())
        return f"{{ {pairs} }}" if pairs else "{ }"
    if isinstance(value, list):
        return f"[{', '.join(map(toml, value))}]"
    return f'"{"".join(map(_escaped, value))}"' if isinstance(value, str) else repr(value)


def _comment(text: str) -> str:
    return "# " + printable(re.sub(r"[\n\r\t\u2028\u2029]+", " ", text)).strip()


def _line(code: str, width: int, *remarks: str) -> str:
    remark = " ".join(filter(None, remarks))
    return f"{code.ljust(width)}  {_comment(remark)}" if remark else code


def _setting(setting: Setting) -> str:
    value = OPEN if setting.value is None else setting.value
    others = [choice for choice in setting.choices if choice != value]
    if setting.value is None:
        prompt = TO_FILL_IN
        if others:
            prompt += f": {join_words(others, 'or', max_items=20)}"
        remarks = [prompt, setting.why]
    else:
        why = f"{GUESS}: {setting.why}" if setting.guess else setting.why
        remarks = [
            why,
            f"other choices: {join_words(others, 'or', max_items=20)}" if others and setting.key != "method" else "",
        ]
    sentences = [f"{remark[0].upper()}{remark[1:]}." for remark in remarks if remark]
    return _line(f"{setting.key} = {toml(value)}", 28, *sentences, _REMARKS.get(setting.key, ""))


def _what_to_fill_in(entry: Entry, draft: Draft) -> str:
    if "at" in entry.open_keys:
        return f'{TO_FILL_IN}: set at to the position of each sensor, as in ["0 mm", "40 mm", "80 mm"].'
    if entry.open_keys == ["unit"] and entry.candidates:
        usual = "mmH2O" if is_a_height_of_liquid(entry.candidates[0], entry.spec) else usual_unit(entry.spec)
        return f"{TO_FILL_IN}: the unit, such as {usual}, of {entry.candidates[0].described}."
    if found := possible_sources(entry.spec, draft.spare):
        described = join_words([candidate.described for candidate in found], "or", max_items=8)
        return f"{TO_FILL_IN}. It may be {described}. If the file shows no unit, add the key unit."
    return f"{TO_FILL_IN}."


def _other_alternatives(entry: Entry, draft: Draft) -> list[str]:
    """Return comments that list the other alternatives, after the last entry of a requirement."""
    own = [other for other in draft.entries if other.requirement is entry.requirement]
    if entry.requirement is None or entry.requirement.level == "optional" or entry is not own[-1]:
        return []
    listed = {other.spec for other in draft.entries if other.active}
    others = [alternative for alternative in entry.requirement.alternatives if not listed.issuperset(alternative)]
    names = [" with ".join(spec.name for spec in alternative) for alternative in others]
    lines = [f"#   or instead: {join_words(names, 'or', max_items=4)}"] if names else []
    if any(other.open_keys and not other.candidates for other in own):
        shown = possible_sources(entry.spec, draft.spare)
        for spec in dict.fromkeys(alternative[0] for alternative in others if alternative[0] not in listed):
            if found := [
                candidate.described for candidate in possible_sources(spec, draft.spare) if candidate not in shown
            ]:
                lines.append(
                    _comment(f"{spec.name} may be {join_words(found, 'or', max_items=4)}").replace("#", "#  ", 1)
                )
    return lines


def _entry(entry: Entry, draft: Draft) -> list[str]:
    remarks = [f"{GUESS}: {'; '.join(entry.guesses.values())}."] if entry.guesses else []
    if entry.open_keys:
        remarks.append(_what_to_fill_in(entry, draft))
        if entry.requirement and entry.requirement.level == "wanted" and not entry.candidates:
            remarks.append("If it was not measured, delete this line.")
    code = f"{entry.spec.name} = {toml(entry.keys)}"
    if not entry.active:
        code, remarks = f"# {code}", ["Optional."]
    return [_line(code, 48, *remarks, entry.spec.help), *_other_alternatives(entry, draft)]


def _tables(draft: Draft) -> list[str]:
    tables: dict[str, list[str]] = {}
    if draft.survey.log_file:
        tables["log"] = [f"file = {toml(draft.survey.log_file)}"]
    elif any(entry.spec.series for entry in draft.entries):
        column = "log" if draft.headers else OPEN
        remark = f"{TO_FILL_IN}: " * (column == OPEN) + "the column that names each run's log, such as logs/run1.csv"
        time = _line(
            '# time = { column = "Time", unit = "s" }', 40, "needed only if the time is not found by its header"
        )
        tables["log"] = [_line(f"file = {toml({'column': column})}", 40, remark), time]
    for setting in (setting for setting in draft.settings if setting.table):
        tables.setdefault(setting.table, []).append(_setting(setting))
    for table, comments in draft.method.draft.comments.items():
        tables.setdefault(table, []).extend(comments)
    if draft.survey.log_file:
        tables["log"].append(
            _line('# window = ["10 min", "15 min"]', 28, "The part of the log to use. Default: all of it.")
        )
    return [line for name, lines in tables.items() for line in ("", f"[{name}]", *lines)]


def campaign_text(draft: Draft, data: list[str]) -> str:
    """``data`` names the sheets, from the campaign file's folder."""
    is_open = any(setting.key == "method" and setting.value is None for setting in draft.settings)
    if is_open:
        lines = [
            f"# The inputs below are for {draft.method.name}. To change the method, use colburn new with --method."
        ]
    else:
        lines = [f"# {draft.method.summary}"]
    lines += [f"title = {toml(draft.title)}", *(_setting(one) for one in draft.settings if not one.table)]
    if data:
        named = toml(data[0] if len(data) == 1 else data)
        lines.append(_line(f"data = {named}", 28, "A path, a pattern with * or a list, relative to this file."))
    lines += [*map(_comment, draft.survey.notes), "", "[inputs]", _UNCERTAINTY]
    lines += [line for entry in draft.entries for line in _entry(entry, draft)]
    if spare := [candidate.described for candidate in draft.spare if candidate.source != "cell" or candidate.unit]:
        lines.append(_comment(f"The file also has {join_words(spare, max_items=30)}."))
    return "\n".join([*lines, *_tables(draft), _REST])
