"""``colburn explain``: what a finding, method, input or key means, in plain text."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

from colburn.base.errors import InputError
from colburn.base.findings import CATALOGUE
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.methods import methods
from colburn.setup import glossary

_WIDTH = 100
_MARKUP = re.compile(r"`|\[([^]]*)]\([\w./#-]+\)")  # that a text carries for the manual: code, and links
_KINDS = ("findings", "methods", "inputs", "keys")


@dataclass(frozen=True, kw_only=True)
class Entry:
    """``names`` are what it is asked for by, its own first. ``headers`` serve only where no entry has that name."""

    kind: str
    names: tuple[str, ...]
    title: str
    paragraphs: tuple[str, ...]
    headers: tuple[str, ...] = ()


def _findings() -> Iterator[Entry]:
    for code, (when, cure) in CATALOGUE.items():
        paragraphs = f"When: {when}", f"What to do: {cure}"
        yield Entry(kind="findings", names=(code,), title=f"{code} is a finding.", paragraphs=paragraphs)


def _methods() -> Iterator[Entry]:
    for name, method in methods().items():
        paragraphs = [method.summary, f"Its shape is {join_words(method.shapes, 'or')}."]
        paragraphs += glossary.requirements(method)
        if assumptions := list(dict.fromkeys(one.name for one in method.assumptions)):
            paragraphs.append(f"The report says what it has assumed about {join_words(assumptions)}.")
        paragraphs.append(f"To start a campaign, type  colburn new my-rig {name}")
        yield Entry(kind="methods", names=(name,), title=f"{name} is a method.", paragraphs=tuple(paragraphs))


def _inputs() -> Iterator[Entry]:
    for usage in glossary.inputs():
        item = usage.item
        paragraphs = [item.help]
        if item.unit:
            paragraphs.append(f"Its SI unit is {item.unit}. State the unit that you read it in.")
        if item.default is not None:
            paragraphs.append(f"The default is {f'{item.default:g} {item.unit}'.strip()}.")
        if item.aliases:
            paragraphs.append(f"Its column may also be headed {join_words(item.aliases, 'or', len(item.aliases))}.")
        yield Entry(
            kind="inputs",
            names=(item.name, f"inputs.{item.name}"),
            title=f"{item.name} is an input of {join_words(usage.methods)}.",
            paragraphs=tuple(paragraphs),
            headers=item.aliases,
        )


def _keys() -> Iterator[Entry]:
    keys = list(glossary.campaign_keys())
    for table, purpose in glossary.TABLES.items():
        paragraphs = purpose, *(f"- {key.name}: {key.meaning}" for key in keys if key.table == table)
        yield Entry(kind="keys", names=(table,), title=f"[{table}] is a table of a campaign.", paragraphs=paragraphs)
    for key in keys:
        names = (f"{key.table}.{key.name}", key.name) if key.table else (key.name,)
        place = f"under [{key.table}]" if key.table else "at the top of a campaign"
        yield Entry(kind="keys", names=names, title=f"{key.name} is a key {place}.", paragraphs=(key.meaning,))


def entries() -> list[Entry]:
    return [*_findings(), *_methods(), *_inputs(), *_keys()]


def _plain(name: str) -> str:
    """A name without the differences that are not meant.

    >>> _plain("[fit] Group") == _plain("fit.group"), _plain("[no-fit]") == _plain("no fit")
    (True, True)
    """
    return " ".join(re.findall(r"[^\W_]+", name.lower()))


def _wrapped(paragraph: str) -> list[str]:
    return textwrap.wrap(
        _MARKUP.sub(r"\1", paragraph),
        _WIDTH,
        initial_indent="  ",
        subsequent_indent="    " if paragraph.startswith("- ") else "  ",
        break_on_hyphens=False,
    )


def _shown(entry: Entry) -> list[str]:
    title = textwrap.wrap(entry.title, _WIDTH, break_on_hyphens=False)
    return [*title, *(line for paragraph in entry.paragraphs for line in _wrapped(paragraph))]


def _index(known: list[Entry]) -> Iterator[str]:
    yield "Type  colburn explain NAME  with any of these."
    for kind in _KINDS:
        yield f"\n{kind.capitalize()}:"
        yield from _wrapped(", ".join(dict.fromkeys(entry.names[0] for entry in known if entry.kind == kind)))


def explanation(asked: str) -> list[str]:
    """Every meaning of a name, or the list of names if none is asked for."""
    known, name = entries(), _plain(asked)
    if not asked.strip():
        return list(_index(known))
    found = [entry for entry in known if name in map(_plain, entry.names)]
    # A header's letter case matters: P is a power, and p a pressure.
    found += [entry for entry in known if asked in entry.headers and entry not in found]
    if not found:
        found = [entry for entry in known if name in map(_plain, entry.headers)]
    if not found:
        near = did_you_mean(asked, [one for entry in known for one in entry.names])
        raise InputError(
            f"{quoted(asked)} is not a finding, method, input or key.{near} Type  colburn explain  to list them all."
        )
    return [line for entry in found for line in ("", *_shown(entry))][1:]
