"""Read a campaign from a TOML file or a mapping, and say in plain words what is wrong with it."""

import re
import tomllib
import typing
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from colburn.base import limits
from colburn.base.errors import InputError, Problem
from colburn.base.files import shown_name
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.campaign.keys import Campaign
from colburn.sheets.encoding import as_utf8, read_bytes

Model = TypeVar("Model", bound=BaseModel)

_STRING = r""""(?:[^"\\]|\\.)*"|'[^']*'"""
_PATHS = re.compile(r"""(?m)^[ \t]*(?:data|file|instruments)\s*=\s*(?:"[^"\n]*"|\[(?:[^\]"]|"[^"\n]*")*\])""")
_EXPECTED = {
    "string_type": "text in quotes",
    "float_type": "a number",
    "int_type": "a whole number",
    "model_type": "a table",
    "dict_type": "a table",
    "tuple_type": "a list of two",
}


@dataclass(frozen=True)
class CampaignFile:
    """A campaign and where it came from. A mapping has no path, and its sheets are found from the working folder."""

    campaign: Campaign
    path: Path | None = None
    text: str = ""
    sha256: str = ""

    @property
    def folder(self) -> Path:
        return self.path.parent if self.path else Path()

    @property
    def name(self) -> str:
        return self.path.stem if self.path else "campaign"

    def placed(self, error: InputError) -> InputError:
        """Give this file, and the line of the key they begin with, to problems that have no place."""
        return InputError(self._place(problem) for problem in error.problems)

    def _place(self, problem: Problem) -> Problem:
        if problem.file or not self.path:
            return problem
        return replace(problem, file=shown_name(self.path), line=problem.line or _line_of(problem.cause, self.text))


def _line_of(cause: str, text: str) -> int | None:
    about = re.match(r'(?:\[+([\w.]+)\]+ )?"?([\w-]+)', cause)
    table, header_line = None, None
    for number, line in enumerate(text.split("\n") if about else [], start=1):
        assert about
        if header := re.match(r"\s*\[+\s*([\w.]+)", line):
            table = header[1]
            header_line = header_line or (number if table in (about[1], f"{about[1]}.{about[2]}") else None)
        elif table == about[1] and re.match(rf"""\s*["']?{about[2]}["']?\s*[=.]""", line):
            return number
    return header_line


def load_campaign(source: str | PathLike[str] | Mapping[str, Any]) -> CampaignFile:
    """Read and validate."""
    if isinstance(source, Mapping):
        return CampaignFile(_campaign(source))
    path = Path(source)
    data, digest = read_bytes(path, limits.CAMPAIGN_BYTES)
    unread = CampaignFile(campaign=Campaign(method=""), path=path, text="", sha256=digest)
    try:
        unread = replace(unread, text=as_utf8(data)[0].decode("utf-8"))
        _require_filled(unread.text)
        return replace(unread, campaign=_campaign(parse_toml(_with_forward_slashes(unread.text))))
    except InputError as error:
        raise unread.placed(error) from None


def _campaign(given: Mapping[str, Any]) -> Campaign:
    """What can be counted is counted before anything is validated."""
    for key, what, most in (("inputs", "inputs", limits.INPUTS), ("predict", "predictions", limits.PREDICTIONS)):
        if isinstance(entries := given.get(key), Mapping | list | tuple) and len(entries) > most:
            raise InputError(f"[{key}] there are {len(entries):,} {what}; the limit is {most:,}. Split the campaign.")
    return validated(Campaign, given)


def _require_filled(text: str) -> None:
    """Refuse every ? that a draft left open."""
    problems = []
    for number, line in enumerate(text.split("\n"), start=1):
        code = re.sub(rf"({_STRING})|#.*", lambda match: match[1] or "", line)
        name = code.partition("=")[0].strip()
        for key, mark in re.findall(rf"([\w-]+)\s*=\s*({_STRING}|\?)", code):
            if re.fullmatch(r"""["']?\?( [^?]*)?["']?""", mark) and key not in ("title", "notes"):
                what = name if key == name else f"the {key} of {name}"
                cause = f"{what} is still {mark}, at character {line.index(mark) + 1}. Put in what the ? stands for."
                problems.append(Problem(cause, line=number))
    if problems:
        raise InputError(problems)


def _with_forward_slashes(text: str) -> str:
    """In double quotes, a path as Windows writes it would be read as escapes, or not at all."""

    def mended(match: re.Match[str]) -> str:
        has_lone_backslash = "\\" in re.sub(r"\\\\|\\u[0-9A-Fa-f]{4}", "", match[0])
        return match[0].replace("\\", "/") if has_lone_backslash else match[0]

    return _PATHS.sub(lambda paths: re.sub(r'"[^"\n]*"', mended, paths[0]), text)


def parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r" \(at (?:line (\d+), column (\d+)|end of document)\)", str(error))
        line = int(place[1]) if place and place[1] else text.rstrip().count("\n") + 1
        written = text.split("\n")[line - 1]
        cause = str(error)[: place.start()] if place else "it is nested too deeply, or a number is too long"
        if "\\" in written:
            cure = " Write paths with forward slashes."
        elif re.search("[“”‘’]", written):
            cure = " Use straight quotes."
        else:
            cure = ' Text, and a number with its unit, go in quotes: "15.8 mm".' if '"' not in written else ""
        at = f" at character {place[2]}" if place and place[2] else ""
        raise InputError(
            Problem(f"this is not valid TOML: {cause}{at}, in  {written.strip()[:80]}{cure and ' .'}{cure}", line=line)
        ) from None


def validated(model: type[Model], given: Mapping[str, Any]) -> Model:
    """The mapping as a model, or a refusal with one problem for each key at fault."""
    try:
        return model.model_validate(dict(given))
    except ValidationError as error:
        by_key = defaultdict(list)
        for fault in error.errors():
            by_key[_walk(model, fault["loc"], fault["type"] == "extra_forbidden")].append(fault)
        # Where a table was given for a key that also takes text, the complaint that it is not text is noise.
        deepest = [key for key in by_key if not any(other[0][: len(key[0])] == key[0] != other[0] for other in by_key)]
        raise InputError(Problem(_explain(*key, by_key[key])) for key in deepest) from None


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and typing.get_origin(annotation) is None and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models_in(argument)


def _walk(root: type[BaseModel], location: Sequence[Any], unknown: bool) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The user's own keys in pydantic's location, and the keys that are known at its end."""
    model: type[BaseModel] | None = root
    keys, free_key = [], False
    for part in location[:-1] if unknown else location:
        if free_key:
            keys.append(str(part))
            free_key = False
        elif model and part in model.model_fields:
            annotation = model.model_fields[part].annotation
            keys.append(part)
            free_key, model = typing.get_origin(annotation) is dict, next(_models_in(annotation), None)
    return (*keys, str(location[-1])) if unknown else tuple(keys), tuple(model.model_fields if model else ())


def _explain(keys: tuple[str, ...], known: tuple[str, ...], faults: Sequence[Any]) -> str:
    name = f"[{keys[0]}] {'.'.join(keys[1:])}" if len(keys) > 1 else "".join(keys)
    fault = faults[0]
    if fault["type"] == "extra_forbidden":
        if len(keys) > 1 and keys[-1] in Campaign.model_fields:
            return f"{name} is not a known key here. It belongs at the top of the file, above every [table]."
        return (
            f"{name} is not a known "
            f"key.{did_you_mean(keys[-1], known) or f' Known here: {join_words(known, max_items=20)}.'}"
        )
    if fault["type"] == "missing":
        return f"{name} is missing{', or incomplete' if isinstance(fault['input'], list) else ''}."
    if fault["type"] == "value_error":
        return f"{name}: {fault['ctx']['error']}."
    expected = [_EXPECTED.get(f["type"]) or re.sub(r"^\w+ should (be )?", "", f["msg"]) for f in faults]
    choices = re.findall(r"'([^']+)'", " ".join(expected))
    wanted = join_words(list(dict.fromkeys(expected)), "or").replace("'", '"')
    return (
        f"{name}: {quoted(fault['input'])} will not do. Expected: {wanted}.{did_you_mean(str(fault['input']), choices)}"
    )
