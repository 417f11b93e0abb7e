"""Loading of a campaign from a TOML file or a mapping, with a plain message for each mistake in it."""

import re
import tomllib
import typing
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, ValidationError

from colburn.base import limits
from colburn.base.errors import InputError, KeyPath, Problem
from colburn.base.files import path_for_message
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.campaign.key_lines import find_key_lines, line_of_key
from colburn.campaign.keys import Campaign
from colburn.campaign.placeholders import refuse_placeholders
from colburn.campaign.size_limits import require_within_limits
from colburn.sheets.encoding import as_utf8, read_bytes

Model = TypeVar("Model", bound=BaseModel)

_PATH_ASSIGNMENT = re.compile(r"""(?m)^[ \t]*(?:data|file|instruments)\s*=\s*(?:"[^"\n]*"|\[(?:[^\]"]|"[^"\n]*")*\])""")
_MAX_QUOTED_LINE_LENGTH = 80  # characters
_EXPECTED_BY_ERROR_TYPE = {
    "string_type": "text in quotes",
    "float_type": "a number",
    "int_type": "a whole number",
    "model_type": "a table",
    "dict_type": "a table",
    "list_type": "a list",
    "tuple_type": "a list of two",
}


@dataclass(frozen=True)
class CampaignFile:
    """A campaign, with the path, text and checksum of its file.

    A campaign that was given as a mapping has no path. Its sheets are found relative to the working folder.
    """

    campaign: Campaign
    path: Path | None = None
    text: str = ""
    sha256: str = ""

    @property
    def folder(self) -> Path:
        if self.path is None:
            return Path()
        return self.path.parent

    @property
    def name(self) -> str:
        if self.path is None:
            return "campaign"
        return self.path.stem

    def add_locations(self, error: InputError) -> InputError:
        """Give each problem that names no file this file, and the line of its key."""
        return InputError(self._add_location(problem) for problem in error.problems)

    def _add_location(self, problem: Problem) -> Problem:
        if problem.file or not self.path:
            return problem
        line = problem.line
        if problem.key and not line:
            line = line_of_key(problem.key, self._key_lines)
        return replace(problem, file=path_for_message(self.path), line=line)

    @cached_property
    def _key_lines(self) -> dict[KeyPath, int]:
        return find_key_lines(_with_forward_slashes(self.text))


def load_campaign(source: str | PathLike[str] | Mapping[str, Any]) -> CampaignFile:
    """Read and validate a campaign, from the path of its file or from a mapping with the same keys."""
    if isinstance(source, Mapping):
        return CampaignFile(_validate_campaign(source))
    path = Path(source)
    data, digest = read_bytes(path, limits.CAMPAIGN_BYTES)
    # The campaign is empty at first, so that a problem in the text can already be given its file and line.
    file = CampaignFile(campaign=Campaign(method=""), path=path, text="", sha256=digest)
    try:
        file = replace(file, text=as_utf8(data)[0].decode("utf-8"))
        refuse_placeholders(file.text)
        content = parse_toml(_with_forward_slashes(file.text))
        return replace(file, campaign=_validate_campaign(content))
    except InputError as error:
        raise file.add_locations(error) from None


def _validate_campaign(content: Mapping[str, Any]) -> Campaign:
    require_within_limits(content)
    return validate_keys(Campaign, content)


def _with_forward_slashes(text: str) -> str:
    """Replace the backslashes in Windows paths. In double quotes, TOML would read them as escapes or refuse them."""

    def convert_string(string: re.Match[str]) -> str:
        without_escapes = re.sub(r"\\\\|\\u[0-9A-Fa-f]{4}", "", string[0])
        if "\\" in without_escapes:
            return string[0].replace("\\", "/")
        return string[0]

    def convert_assignment(assignment: re.Match[str]) -> str:
        return re.sub(r'"[^"\n]*"', convert_string, assignment[0])

    return _PATH_ASSIGNMENT.sub(convert_assignment, text)


def parse_toml(text: str) -> dict[str, Any]:
    """Parse TOML text, or refuse it with the line of the mistake."""
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(_toml_syntax_problem(str(error), text)) from None


def _toml_syntax_problem(parser_message: str, text: str) -> Problem:
    """Reword the TOML parser's message, and add the line that it is about and a likely remedy."""
    line_number = text.rstrip().count("\n") + 1
    cause = "it is nested too deeply, or a number is too long"
    if position := re.search(r" \(at (?:line (\d+), column (\d+)|end of document)\)", parser_message):
        cause = parser_message[: position.start()]
        if position[1]:
            line_number = int(position[1])
            cause += f" at character {position[2]}"
    line = text.split("\n")[line_number - 1]
    message = f"this is not valid TOML: {cause}, in  {line.strip()[:_MAX_QUOTED_LINE_LENGTH]}"
    if remedy := _toml_remedy(line):
        message += f" . {remedy}"
    return Problem(message, line=line_number)


def _toml_remedy(line: str) -> str:
    """Return advice for the most common mistakes in a line of TOML, or "" if the line shows none of them."""
    if "\\" in line:
        return "Write paths with forward slashes."
    if re.search("[“”‘’]", line):
        return "Use straight quotes."
    if '"' not in line:
        return 'Put text, or a number with its unit, in quotes: "15.8 mm".'
    return ""


class _KeyLocation(NamedTuple):
    """The ``path`` of keys that leads to an invalid value, and the ``known_keys`` of the table at its end."""

    path: KeyPath
    known_keys: tuple[str, ...]

    def contains(self, other: "_KeyLocation") -> bool:
        return len(other.path) > len(self.path) and other.path[: len(self.path)] == self.path


def validate_keys(model: type[Model], content: Mapping[str, Any]) -> Model:
    """Convert a mapping to a pydantic model, or refuse it with one problem for each invalid key."""
    try:
        return model.model_validate(dict(content))
    except ValidationError as error:
        raise InputError(_validation_problems(model, error)) from None


def _validation_problems(model: type[BaseModel], error: ValidationError) -> Iterator[Problem]:
    details_by_location = defaultdict(list)
    for detail in error.errors():
        location = _key_location(model, detail["loc"], is_unknown_key=detail["type"] == "extra_forbidden")
        details_by_location[location].append(detail)
    for location, details in details_by_location.items():
        # If a key takes text or a table, and its table has a mistake, pydantic also reports that the table is not
        # text. Only the deeper problem is of use.
        if not any(location.contains(other) for other in details_by_location):
            yield _validation_problem(location, details)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """Yield the pydantic models in a type annotation, such as ``dict[str, Model]`` or ``Model | None``."""
    if isinstance(annotation, type) and typing.get_origin(annotation) is None and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models_in(argument)


def _key_location(root: type[BaseModel], pydantic_location: Sequence[Any], *, is_unknown_key: bool) -> _KeyLocation:
    """Pick the keys, and the index of a table in a list, out of pydantic's location, which also holds type names."""
    parts = list(pydantic_location)
    unknown_keys = []
    if is_unknown_key:
        unknown_keys.append(str(parts.pop()))
    model: type[BaseModel] | None = root
    path: list[str | int] = []
    expects_user_name = False  # as after [inputs], where the user chooses the keys
    for part in parts:
        if expects_user_name:
            path.append(str(part))
            expects_user_name = False
        elif model and isinstance(part, int) and path == ["predict"]:
            path.append(part)
        elif model and part in model.model_fields:
            path.append(part)
            annotation = model.model_fields[part].annotation
            expects_user_name = typing.get_origin(annotation) is dict
            model = next(_models_in(annotation), None)
    known_keys = tuple(model.model_fields) if model else ()
    return _KeyLocation((*path, *unknown_keys), known_keys)


def _validation_problem(location: _KeyLocation, details: Sequence[Any]) -> Problem:
    """Turn pydantic's errors about one key into one problem."""
    error = details[0].get("ctx", {}).get("error")
    if isinstance(error, InputError):  # a check of a whole table names the key in it that is at fault
        problem = error.problems[0]
        return replace(problem, key=location.path + problem.key)
    return Problem(_validation_reason(location, details), key=location.path)


def _validation_reason(location: _KeyLocation, details: Sequence[Any]) -> str:
    """Word pydantic's errors about one key."""
    first = details[0]
    if first["type"] == "extra_forbidden":
        return _unknown_key_reason(location)
    if first["type"] == "missing":
        if isinstance(first["input"], list):
            return "this key is missing, or incomplete."
        return "this key is missing."
    if first["type"] == "value_error":
        return f"{first['ctx']['error']}."
    expectations = list(dict.fromkeys(map(_expected_value, details)))
    allowed_keywords = re.findall(r"'([^']+)'", " ".join(expectations))
    expected = join_words(expectations, "or").replace("'", '"')
    suggestion = did_you_mean(str(first["input"]), allowed_keywords)
    return f"{quoted(first['input'])} is not valid. Expected: {expected}.{suggestion}"


def _unknown_key_reason(location: _KeyLocation) -> str:
    key = str(location.path[-1])
    if len(location.path) > 1 and key in Campaign.model_fields:
        return "this is not a known key here. It belongs at the top of the file, above every [table]."
    if suggestion := did_you_mean(key, location.known_keys):
        return f"this is not a known key.{suggestion}"
    return f"this is not a known key. The keys here are {join_words(location.known_keys, max_items=20)}."


def _expected_value(detail: Any) -> str:
    """Return what pydantic expected, as a phrase such as "a number" or "greater than 0"."""
    if detail["type"] == "too_short":
        return "a list that is not empty"
    if detail["type"] in _EXPECTED_BY_ERROR_TYPE:
        return _EXPECTED_BY_ERROR_TYPE[detail["type"]]
    return re.sub(r"^\w+ should (be )?", "", detail["msg"])
