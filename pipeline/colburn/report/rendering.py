"""A document as a page and as a PDF. Both get the same data: numbered, and with its symbols set."""

import base64
import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
import typst

from colburn.base.typesetting import Piece, Typesetter
from colburn.base.wording import printable
from colburn.report.document import Block, Code, Document, Figure, Heading, Math, Table, Verbatim
from colburn.report.notation import typeset

Data = dict[str, Any]
_NOT_PROSE = ("align", "name")
# Anything but Latin, Greek and Cyrillic letters and the report's own signs, which Typst's built-in fonts have.
_OTHER_SCRIPT = re.compile("[^\0-\u017f\u0391-\u03c9\u0410-\u044f\u2009\u2013\u2014\u2070-\u2079⁻−∞∫√←ṁ…≤≥]")


def _formula(notation: str) -> Data:
    mathml, code = typeset(notation)
    return {"mathml": mathml, "typst": code}


def _span(piece: Piece) -> str | Data:
    if piece.kind == "symbol":
        return _formula(piece.text)
    return {"key": piece.text} if piece.kind == "key" else piece.text


def _as_data(node: Any, typesetter: Typesetter) -> Any:
    """A text becomes a list of spans, each a string, a formula or a key."""
    if isinstance(node, Verbatim):
        return [printable(node)]
    if isinstance(node, str):
        return [_span(piece) for piece in typesetter.pieces(printable(node))]
    if isinstance(node, Math):
        after = [" ", *_as_data(node.after, typesetter)] if node.after else []
        return [_formula(node.notation) | {"display": True}, *after]
    if isinstance(node, Code):
        return {"type": "Code", "text": printable(node.text)}
    if is_dataclass(node):
        values = {field.name: getattr(node, field.name) for field in fields(node)}
        prose = {name: _as_data(value, typesetter) for name, value in values.items() if name not in _NOT_PROSE}
        return {"type": type(node).__name__} | values | prose
    if isinstance(node, list | tuple):
        return [_as_data(item, typesetter) for item in node]
    return node


def _numbers(blocks: Sequence[Block]) -> list[str]:
    """The number of each section, figure and table; empty for any other block."""
    counts: Counter[str] = Counter()
    numbers = []
    for block in blocks:
        if isinstance(block, Heading) and block.listed and block.level == 1:
            counts["section"] += 1
            counts["part"] = 0
            numbers.append(str(counts["section"]))
        elif isinstance(block, Heading) and block.listed:
            counts["part"] += 1
            numbers.append(f"{counts['section']}.{counts['part']}")
        elif isinstance(block, Figure) or (isinstance(block, Table) and block.caption):
            counts[kind := type(block).__name__] += 1
            numbers.append(str(counts[kind]))
        else:
            numbers.append("")
    return numbers


def prepared(document: Document) -> Data:
    """What both templates read."""
    blocks = [
        _as_data(block, document.typesetter) | {"number": number}
        for block, number in zip(document.blocks, _numbers(document.blocks), strict=True)
    ]
    return {
        "kind": document.kind,
        "title": printable(document.title),
        "identifier": printable(document.identifier),
        "simulated": document.simulated,
        "blocks": blocks,
    }


def _template(name: str) -> str:
    return (files("colburn.report") / "templates" / name).read_text(encoding="utf-8")


@cache
def _page() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(_template("report.html"))


def as_html(document: Data, figures: Mapping[str, bytes], *, fragment: bool = False) -> str:
    """One file that needs no network. A ``fragment`` is for a notebook's cell."""
    images = {name: base64.b64encode(svg).decode("ascii") for name, svg in figures.items()}
    return _page().render(document=document, images=images, fragment=fragment)


def as_pdf(document: Data, figures: Mapping[str, bytes]) -> bytes:
    """The machine's fonts are searched only for a script that needs them, since that takes time."""
    text = json.dumps(document, ensure_ascii=False)
    inputs = {"document": text} | {f"figure {name}": svg.decode("utf-8") for name, svg in figures.items()}
    source = _template("report.typ").encode("utf-8")
    return typst.compile(source, sys_inputs=inputs, ignore_system_fonts=not _OTHER_SCRIPT.search(text))
