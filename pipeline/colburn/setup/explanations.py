"""The text of ``colburn explain``: what a warning, note, method, input or key means."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

from colburn.base.errors import InputError
from colburn.base.findings import CATALOGUE
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.methods import methods
from colburn.setup import glossary

_LINE_WIDTH = 100
_MARKDOWN = re.compile(r"`|\[([^]]*)]\([\w./#-]+\)")  # backticks and links, which the texts contain for the manual
_HEADINGS = {"findings": "Warnings and notes", "methods": "Methods", "inputs": "Inputs", "keys": "Keys"}


@dataclass(frozen=True, kw_only=True)
class Entry:
    """The explanation of one name.

    ``kind`` is a key of ``_HEADINGS``. ``names`` are the names that find the entry, the main one first. ``headers`` are
    the other column headers of an input.
    """

    kind: str
    names: tuple[str, ...]
    title: str
    paragraphs: tuple[str, ...]
    headers: tuple[str, ...] = ()


def _finding_entries() -> Iterator[Entry]:
    for code, (condition, remedy) in CATALOGUE.items():
        paragraphs = f"When: {condition}", f"What to do: {remedy}"
        yield Entry(kind="findings", names=(code,), title=f"{code} is a warning or note.", paragraphs=paragraphs)


def _method_entries() -> Iterator[Entry]:
    for name, method in methods().items():
        paragraphs = [method.summary, f"Its shape is {join_words(method.shapes, 'or')}."]
        paragraphs += glossary.requirement_lines(method)
        if assumptions := list(dict.fromkeys(assumption.name for assumption in method.assumptions)):
            paragraphs.append(f"The report states its assumptions about {join_words(assumptions)}.")
        paragraphs.append(f"To start a campaign, type  colburn new my-rig {name}")
        yield Entry(kind="methods", names=(name,), title=f"{name} is a method.", paragraphs=tuple(paragraphs))


def _input_entries() -> Iterator[Entry]:
    for usage in glossary.input_meanings():
        spec = usage.spec
        paragraphs = [spec.help]
        if spec.unit:
            paragraphs.append(f"Its SI unit is {spec.unit}. State the unit of your own readings.")
        if spec.default is not None:
            default = f"{spec.default:g} {spec.unit}".strip()
            paragraphs.append(f"The default is {default}.")
        if spec.aliases:
            paragraphs.append(f"Its column may also be headed {join_words(spec.aliases, 'or', len(spec.aliases))}.")
        yield Entry(
            kind="inputs",
            names=(spec.name, f"inputs.{spec.name}"),
            title=f"{spec.name} is an input of {join_words(usage.methods)}.",
            paragraphs=tuple(paragraphs),
            headers=spec.aliases,
        )


def _key_entries() -> Iterator[Entry]:
    keys = list(glossary.campaign_keys())
    for table, purpose in glossary.TABLES.items():
        paragraphs = purpose, *(f"- {key.name}: {key.meaning}" for key in keys if key.table == table)
        yield Entry(kind="keys", names=(table,), title=f"[{table}] is a table of a campaign.", paragraphs=paragraphs)
    for key in keys:
        names: tuple[str, ...]
        if key.table:
            names = (f"{key.table}.{key.name}", key.name)
            title = f"{key.name} is a key under [{key.table}]."
        else:
            names = (key.name,)
            title = f"{key.name} is a key at the top of a campaign."
        yield Entry(kind="keys", names=names, title=title, paragraphs=(key.meaning,))


def all_entries() -> list[Entry]:
    return [*_finding_entries(), *_method_entries(), *_input_entries(), *_key_entries()]


def _normalise(name: str) -> str:
    """Return a name in lower case and without punctuation, for comparing.

    >>> _normalise("[fit] Group") == _normalise("fit.group"), _normalise("[no-fit]") == _normalise("no fit")
    (True, True)
    """
    return " ".join(re.findall(r"[^\W_]+", name.lower()))


def _paragraph_lines(paragraph: str) -> list[str]:
    """Remove the Markdown from a paragraph or list item, and wrap it into indented lines."""
    indent = "  "
    if paragraph.startswith("- "):
        indent = "    "
    text = _MARKDOWN.sub(r"\1", paragraph)
    return textwrap.wrap(text, _LINE_WIDTH, initial_indent="  ", subsequent_indent=indent, break_on_hyphens=False)


def _entry_lines(entry: Entry) -> list[str]:
    lines = textwrap.wrap(entry.title, _LINE_WIDTH, break_on_hyphens=False)
    for paragraph in entry.paragraphs:
        lines += _paragraph_lines(paragraph)
    return lines


def _index_lines(entries: list[Entry]) -> list[str]:
    lines = ["Type  colburn explain NAME  with any of these names."]
    for kind, heading in _HEADINGS.items():
        names = dict.fromkeys(entry.names[0] for entry in entries if entry.kind == kind)
        lines += [f"\n{heading}:", *_paragraph_lines(", ".join(names))]
    return lines


def _matching_entries(query: str, entries: list[Entry]) -> list[Entry]:
    """Return the entries with this name or exactly this header. If there are none, match headers in any letter case."""
    name = _normalise(query)
    matches = [entry for entry in entries if name in map(_normalise, entry.names)]
    # A header's letter case matters: P is a power, and p is a pressure.
    matches += [entry for entry in entries if query in entry.headers and entry not in matches]
    if matches:
        return matches
    return [entry for entry in entries if name in map(_normalise, entry.headers)]


def _unknown_name_error(query: str, entries: list[Entry]) -> InputError:
    names: list[str] = []
    for entry in entries:
        names += entry.names
    return InputError(
        f"{quoted(query)} is not a warning, note, method, input or key.{did_you_mean(query, names)} "
        "Type  colburn explain  to list them all."
    )


def explanation(query: str) -> list[str]:
    """Return the lines that explain every meaning of a name. For an empty query, list all the names."""
    entries = all_entries()
    if not query.strip():
        return _index_lines(entries)
    matches = _matching_entries(query, entries)
    if not matches:
        raise _unknown_name_error(query, entries)
    lines = _entry_lines(matches[0])
    for entry in matches[1:]:
        lines += ["", *_entry_lines(entry)]
    return lines
