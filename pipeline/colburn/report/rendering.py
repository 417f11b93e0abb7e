"""Render a document as an HTML page and as a PDF.

Both templates receive the same data, in which the blocks are already numbered and the symbols already typeset.
"""

import base64
import json
import re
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

TemplateData = dict[str, Any]
_NOT_TYPESET_FIELDS = ("align", "name")  # strings that control the layout and are not shown as text
# Typst's built-in fonts have Latin, Greek and Cyrillic letters and the report's own signs. This matches anything else.
_NEEDS_SYSTEM_FONT = re.compile("[^\0-\u017f\u0391-\u03c9\u0410-\u044f\u2009\u2013\u2014\u2070-\u2079⁻−∞∫√←ṁ…≤≥]")


def template_data(document: Document) -> TemplateData:
    """Convert a document to the plain data that both templates read."""
    blocks = []
    for block, number in zip(document.blocks, _block_numbers(document.blocks), strict=True):
        blocks.append(_to_plain_data(block, document.typesetter) | {"number": number})
    return {
        "kind": document.kind,
        "title": printable(document.title),
        "identifier": printable(document.identifier),
        "simulated": document.simulated,
        "blocks": blocks,
    }


def as_html(document: TemplateData, figures: Mapping[str, bytes], *, fragment: bool = False) -> str:
    """Render a self-contained page that needs no network. A ``fragment`` is for a notebook cell."""
    images = {name: base64.b64encode(svg).decode("ascii") for name, svg in figures.items()}
    return _html_template().render(document=document, images=images, fragment=fragment)


def as_pdf(document: TemplateData, figures: Mapping[str, bytes]) -> bytes:
    """Render the PDF. Searching the computer's fonts is slow, so it is done only if the text needs them."""
    text = json.dumps(document, ensure_ascii=False)
    inputs = {"document": text} | {f"figure {name}": svg.decode("utf-8") for name, svg in figures.items()}
    source = _read_template("report.typ").encode("utf-8")
    return typst.compile(source, sys_inputs=inputs, ignore_system_fonts=not _NEEDS_SYSTEM_FONT.search(text))


def _block_numbers(blocks: Sequence[Block]) -> list[str]:
    """Return the number of each chapter, section, figure and table, and an empty string for any other block."""
    chapter = section = figure = table = 0
    numbers = []
    for block in blocks:
        if isinstance(block, Heading) and block.numbered and block.level == 1:
            chapter += 1
            section = 0
            numbers.append(str(chapter))
        elif isinstance(block, Heading) and block.numbered:
            section += 1
            numbers.append(f"{chapter}.{section}")
        elif isinstance(block, Figure):
            figure += 1
            numbers.append(str(figure))
        elif isinstance(block, Table) and block.caption:
            table += 1
            numbers.append(str(table))
        else:
            numbers.append("")
    return numbers


def _to_plain_data(node: Any, typesetter: Typesetter) -> Any:
    """Convert a block, or any part of one, to JSON types.

    A text becomes a list of spans. A span is a string, a formula, or a key of the campaign file.
    """
    if isinstance(node, Verbatim):
        return [printable(node)]
    if isinstance(node, str):
        return [_span(piece) for piece in typesetter.pieces(printable(node))]
    if isinstance(node, Math):
        spans: list[str | TemplateData] = [_formula_span(node.notation) | {"display": True}]
        if node.suffix:
            spans += [" ", *_to_plain_data(node.suffix, typesetter)]
        return spans
    if isinstance(node, Code):
        return {"type": "Code", "text": printable(node.text)}
    if is_dataclass(node):
        data = {"type": type(node).__name__}
        for field in fields(node):
            value = getattr(node, field.name)
            if field.name not in _NOT_TYPESET_FIELDS:
                value = _to_plain_data(value, typesetter)
            data[field.name] = value
        return data
    if isinstance(node, list | tuple):
        return [_to_plain_data(item, typesetter) for item in node]
    return node


def _span(piece: Piece) -> str | TemplateData:
    if piece.kind == "symbol":
        return _formula_span(piece.text)
    if piece.kind == "key":
        return {"key": piece.text}
    return piece.text


def _formula_span(notation: str) -> TemplateData:
    mathml, typst_code = typeset(notation)
    return {"mathml": mathml, "typst": typst_code}


def _read_template(name: str) -> str:
    return (files("colburn.report") / "templates" / name).read_text(encoding="utf-8")


@cache
def _html_template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(_read_template("report.html"))
