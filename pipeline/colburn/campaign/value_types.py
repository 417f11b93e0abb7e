"""The types of the values in a campaign file, with converters for the different ways to write them."""

import datetime
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, Field, StrictFloat, StrictInt, StrictStr


def as_list(value: Any) -> Any:
    """Accept a single value in place of a list."""
    if isinstance(value, list | tuple):
        return value
    return [value]


def _as_text(value: Any) -> Any:
    """Accept a number, a date or a path in place of text."""
    is_number_or_date = isinstance(value, int | float | datetime.date) and not isinstance(value, bool)
    if is_number_or_date or hasattr(value, "__fspath__"):
        return str(value)
    return value


def _as_keyword(value: Any) -> Any:
    """Convert text to lower case with hyphens, so that "Uniform flux" means "uniform-flux"."""
    if not isinstance(value, str):
        return value
    return value.strip().lower().replace("_", "-").replace(" ", "-")


def as_upper_case(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    return value.strip().upper()


def as_exponent(value: Any) -> Any:
    """Convert text such as "0.4" or "1/3" to a number, and any other text to a keyword."""
    if not isinstance(value, str):
        return value
    numerator, slash, denominator = value.partition("/")
    try:
        if slash:
            return float(numerator) / float(denominator)
        return float(numerator)
    except (ValueError, ZeroDivisionError):
        return _as_keyword(value)


def shorthand_for(key: str) -> BeforeValidator:
    """Return a validator that accepts a single value in place of a table that has only this key."""

    def as_table(value: Any) -> Any:
        if isinstance(value, dict | BaseModel):
            return value
        return {key: value}

    return BeforeValidator(as_table)


Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[list[Text], BeforeValidator(as_list), Field(min_length=1)]
Keyword = BeforeValidator(_as_keyword)
Species = Annotated[str, Field(min_length=1, max_length=60), Keyword]
Quantity = StrictStr | StrictFloat
ColumnName = StrictStr | Annotated[StrictInt, Field(ge=1)]
ColumnNames = Annotated[list[ColumnName], BeforeValidator(as_list), Field(min_length=1)]
Exponent = Annotated[StrictFloat, Field(ge=-10, le=10)]
Positive = Annotated[StrictFloat, Field(ge=1e-4, le=1e7)]


def optional_key(description: str, default: Any = None) -> Any:
    """Declare a key that may be left out, with the description that the manual prints."""
    return Field(default, description=description)
