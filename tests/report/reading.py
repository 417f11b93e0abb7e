"""Helpers that read the text and the tables back from a written report."""

import html
import re
from pathlib import Path

from pypdf import PdfReader


def pages(folder: Path) -> list[str]:
    """Return the text of each page of the PDF."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(folder / "report.pdf").pages]


def markup(folder: Path) -> str:
    """Return the HTML of the report's body."""
    page = (folder / "report.html").read_text(encoding="utf-8")
    return page[page.index("<main") :]


def as_text(fragment: str) -> str:
    """Remove the tags from a piece of HTML."""
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", fragment)).split())


def prose(folder: Path) -> str:
    """Return the text of the HTML report, without code listings and keys."""
    return as_text(re.sub(r"<(pre|code)>.*?</\1>", " ", markup(folder), flags=re.DOTALL).replace("</t", " </t"))


def table(folder: Path, caption: str) -> list[list[str]]:
    """Return the cells of the first table whose caption contains these words."""
    tables = re.findall(r'<p class="caption">(.*?)</p>.*?<table>(.*?)</table>', markup(folder), re.DOTALL)
    body = next(body for title, body in tables if caption in as_text(title))
    rows = re.findall(r"<tr>.*?</tr>", body, re.DOTALL)
    return [list(map(as_text, re.findall(r"<t[hd] .*?</t[hd]>", row, re.DOTALL))) for row in rows]
