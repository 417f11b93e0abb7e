"""Draft the settings other than method, shape and fluid: those of the flow, the method, the sheet and the log."""

from collections.abc import Mapping
from itertools import pairwise

from colburn.base.wording import quoted
from colburn.ingest.run_names import OTHER_RUN_HEADERS, find_unitless_column, run_column
from colburn.reduce.method import Method
from colburn.reduce.shape_definition import Shape
from colburn.setup.candidates import key_of
from colburn.setup.draft import Entry, Setting
from colburn.setup.input_matching import Matching
from colburn.setup.method_hints import mention
from colburn.setup.survey import Survey
from colburn.sheets.table import Column, Table

_SPEEDS = {"velocity", "dynamic_pressure", "rotation"}


def _from_words(survey: Survey, key: str, choices: tuple[str, ...], table: str = "") -> Setting:
    """The one choice that the file names, if there is one."""
    named = {name: words for name in choices if (words := mention(survey, name, in_headers=False))}
    if len(named) != 1:
        return Setting(key=key, table=table, choices=choices)
    ((name, words),) = named.items()
    return Setting(key=key, table=table, value=name, choices=choices, why=f"the file says {words}", guess=True)


def of_the_flow(
    survey: Survey, method: Method, shape: Shape, forced: Matching, given: Mapping[str, str]
) -> tuple[list[Setting], Shape]:
    """Where no speed was found the fluid may be still. Also gives the shape as it then is."""
    if not method.allows_natural_convection or shape.is_passage or _SPEEDS & {*forced.found, *forced.tied}:
        return [], shape
    choices = ("forced", "natural")
    if words := mention(survey, "natural", in_headers=False):
        why = f"no velocity was found, and the file says {words}"
        convection = Setting(key="convection", value="natural", choices=choices, why=why, guess=True)
    else:
        convection = Setting(key="convection", value="forced", choices=choices, always_ask=True)
    if given.get("convection", convection.value) == "forced":
        return [convection], shape
    if "natural" in shape.variants:
        return [convection], shape.with_variants(None, "natural")
    orientation = _from_words(survey, "orientation", ("horizontal", "vertical"))
    variant = f"natural {given.get('orientation', orientation.value or 'horizontal')}"
    return [convection, orientation], shape.with_variants(None, variant)


def of_the_method(survey: Survey, method: Method, entries: list[Entry]) -> list[Setting]:
    settings = []
    for hint in method.draft.keys:
        if hint.only_with_input and not any(entry.spec.name == hint.only_with_input for entry in entries):
            continue
        if hint.choices and hint.value is None:
            settings.append(_from_words(survey, hint.key, hint.choices, hint.table))
        else:
            settings.append(
                Setting(key=hint.key, table=hint.table, value=hint.value, choices=hint.choices, why=hint.why)
            )
    return settings


def _groups_rows(column: Column) -> bool:
    """Whether each name in the column stands for several rows that follow one another."""
    names = [text for text in column.texts if text]
    changes = sum(one != other for one, other in pairwise(names))
    return bool(column.texts[0]) and changes + 1 == len(set(names)) < len(column.texts)


def _naming_column(table: Table, *, scanned: bool) -> Column | None:
    if column := find_unitless_column(table, OTHER_RUN_HEADERS):
        return column
    first = table.columns[0]
    return first if scanned and len(first.numbers.row_errors) == len(table) else None


def of_the_sheet(survey: Survey, entries: list[Entry]) -> list[Setting]:
    if not survey.sheets:
        return []
    table = survey.sheets[0]
    settings = []
    if survey.turned:
        settings.append(
            Setting(
                key="runs", table="sheet", value="columns", why="each run is a column, and the headers are on the left"
            )
        )
    scanned = any(entry.spec.coordinate and entry.candidates for entry in entries)
    own = run_column(table, None)
    column = own or _naming_column(table, scanned=scanned)
    if column is None or not _groups_rows(column):
        return settings
    why = f"several rows have the same {quoted(column.label)}"
    if not own:
        settings.append(Setting(key="run", table="sheet", value=key_of(column, survey.sheets), why=why))
    if not scanned:
        choices = ("mean", "last")
        settings.append(Setting(key="repeats", table="sheet", value="mean", choices=choices, why=why, guess=True))
    return settings


def of_the_log(survey: Survey) -> list[Setting]:
    clock = survey.clock
    if clock is None:
        return []
    settings = [Setting(key="time.column", table="log", value=clock.key)]
    if clock.key == "X_Value":
        settings.append(Setting(key="time.unit", table="log", value="s", why="LabVIEW records the time in seconds"))
    elif not clock.is_clock and not clock.unit_for("s"):
        why = f"no unit is shown for {clock.described}"
        settings.append(Setting(key="time.unit", table="log", choices=("s", "min", "h"), why=why))
    return settings
