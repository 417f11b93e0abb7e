"""The forms in which a value may be written in a campaign file."""

import datetime
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, Field, StrictFloat, StrictInt, StrictStr


def as_list(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


def _as_text(given: Any) -> Any:
    plain = isinstance(given, int | float | datetime.date) and not isinstance(given, bool)
    return str(given) if plain or hasattr(given, "__fspath__") else given


def _as_keyword(given: Any) -> Any:
    return given.strip().lower().replace("_", "-").replace(" ", "-") if isinstance(given, str) else given


def in_capitals(given: Any) -> Any:
    return given.strip().upper() if isinstance(given, str) else given


def as_exponent(given: Any) -> Any:
    """A number, "1/3", or a keyword."""
    if not isinstance(given, str):
        return given
    top, slash, bottom = given.partition("/")
    try:
        return float(top) / (float(bottom) if slash else 1)
    except (ValueError, ZeroDivisionError):
        return _as_keyword(given)


def bare(key: str) -> BeforeValidator:
    """Lets a bare string or number stand for a table with that one key."""
    return BeforeValidator(lambda given: given if isinstance(given, dict | BaseModel) else {key: given})


Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[list[Text], BeforeValidator(as_list), Field(min_length=1)]
Keyword = BeforeValidator(_as_keyword)
Species = Annotated[str, Field(min_length=1, max_length=60), Keyword]
Quantity = StrictStr | StrictFloat
ColumnName = StrictStr | Annotated[StrictInt, Field(ge=1)]
ColumnNames = Annotated[list[ColumnName], BeforeValidator(as_list), Field(min_length=1)]
Exponent = Annotated[StrictFloat, Field(ge=-10, le=10)]
Positive = Annotated[StrictFloat, Field(ge=1e-4, le=1e7)]


def described(description: str, default: Any = None) -> Any:
    return Field(default, description=description)
