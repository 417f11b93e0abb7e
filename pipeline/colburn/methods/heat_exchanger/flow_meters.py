"""Which streams have a flow meter: the settings that need one, and columns of flows that were not recognised."""

import re

import numpy as np

from colburn.base.errors import InputError, Problem
from colburn.base.findings import Finding
from colburn.base.wording import join_words, quoted
from colburn.ingest.column_matching import has_dimension
from colburn.methods.heat_exchanger.streams import COLD, HOT, Stream
from colburn.reduce.calculation import Preparation
from colburn.reduce.unused_columns import column_key, has_numbers, unused_columns
from colburn.sheets.cells import is_blank
from colburn.sheets.table import Column, Table

# A header that names a flow, a flow meter or a collected amount, even if its unit is missing or is not that of a flow.
_FLOW_HEADER = re.compile(
    r"flow|rotameter|durchfluss|massenstrom|volumenstrom|d[eé]bit|caudal|vaz[aã]o|portata|流量|ṁ|[mv][ _]?dot"
    r"|^[mvqfw][ _]?(h|c|hot|cold)$",
    re.IGNORECASE,
)
_HEAT_FLOW_UNIT = "W"


def check_flow_meters(preparation: Preparation, streams: list[Stream]) -> None:
    """Refuse a campaign in which none of these streams has a flow. If only one has, say so."""
    unmetered = [stream for stream in streams if not stream.is_metered(preparation.inputs)]
    if not unmetered:
        if len(streams) > 1:
            _refuse_empty_flow_columns(preparation)
        return
    candidates = _unused_flow_columns(preparation)
    if len(unmetered) == len(streams):
        raise InputError(_no_flow_problem(preparation, streams, candidates))
    (stream,) = unmetered
    metered = COLD if stream is HOT else HOT
    if preparation.rig.exchanger.duty == stream.name:
        raise InputError(
            f'"{stream.name}" needs the flow of the {stream.name} stream, which was not found. Remove this key to use '
            f"the {metered.name} stream's duty. {_how_to_give_flow(stream, candidates)}",
            key=("exchanger", "duty"),
        )
    statement = (
        f"The flow of the {stream.name} stream is not given, so it is computed from the duty of the {metered.name} "
        "stream. The energy balance cannot be checked."
    )
    if not candidates:
        preparation.findings.append(Finding("assumed", "note", statement, _how_to_give_flow(stream, candidates)))
    for table, column in candidates:
        unused = f"The column {quoted(column.label)} looks like a flow, but is not used."
        if_not = f"If not, add  ignore = [{column_key(table, column)}]  under [sheet]."
        remedy = f"{_how_to_give_flow(stream, [(table, column)])} {if_not}"
        preparation.findings.append(Finding("assumed", "warning", f"{unused} {statement}", remedy))


def _refuse_empty_flow_columns(preparation: Preparation) -> None:
    """Say how to do without a stream's flow, if its column is empty in every sheet."""
    readings = preparation.readings
    for stream in (HOT, COLD):
        (name,) = (name for name in stream.flow_names if name in preparation.inputs)
        columns = [column for in_sheet in readings.inputs[name].columns for column in in_sheet]
        if not columns or np.isfinite(preparation.inputs[name].value).any():
            continue
        if all(is_blank(text) for column in columns for text in column.texts):
            table = readings.rows.tables[0]
            cause = (
                f"this column is empty. If the {stream.name} stream has no flow meter, add  ignore = "
                f"[{column_key(table, columns[0])}]  under [sheet], and leave {name} out of [inputs]."
            )
            raise InputError(table.problem(cause, column=columns[0]))


def _unused_flow_columns(preparation: Preparation) -> list[tuple[Table, Column]]:
    """Return the unused columns of numbers that have the unit or the header of a flow, those with its unit first."""
    found = [
        (table, column)
        for table, column in unused_columns(preparation)
        if (_has_flow_unit(column) or _has_flow_header(column)) and has_numbers(table, column)
    ]
    return sorted(found, key=lambda pair: not _has_flow_unit(pair[1]))


def _has_flow_unit(column: Column) -> bool:
    return has_dimension(column, "kg/s") or has_dimension(column, "m³/s")


def _has_flow_header(column: Column) -> bool:
    is_another_quantity = has_dimension(column, _HEAT_FLOW_UNIT) or has_dimension(column, "K")
    return bool(_FLOW_HEADER.search(column.header.name)) and not is_another_quantity


def _how_to_give_flow(stream: Stream, candidates: list[tuple[Table, Column]]) -> str:
    """Return the sentence that says which entry gives a stream's flow, from the first of these columns if any."""
    mass_flow, volume_flow = stream.flow_names
    if not candidates:
        return f"If that flow was measured, give {mass_flow} or {volume_flow} under [inputs]."
    table, column = candidates[0]
    condition = f"If {quoted(column.label)} is the {stream.name} stream's flow"
    key = column_key(table, column)
    if has_dimension(column, "m³/s"):
        return f"{condition}, add  {volume_flow} = {{ column = {key} }}  under [inputs]."
    if has_dimension(column, "kg/s"):
        return f"{condition}, add  {mass_flow} = {{ column = {key} }}  under [inputs]."
    return (
        f'{condition}, add  {mass_flow} = {{ column = {key}, unit = "..." }}  under [inputs], or {volume_flow} in the '
        "same way."
    )


def _no_flow_problem(
    preparation: Preparation, streams: list[Stream], candidates: list[tuple[Table, Column]]
) -> Problem:
    subject = "at least one stream" if len(streams) > 1 else "the cold stream"
    if candidates:
        remedy = " ".join(_how_to_give_flow(stream, candidates) for stream in streams)
    else:
        names = [name for stream in streams for name in stream.flow_names]
        remedy = f"Add {join_words(names, 'or')} under [inputs]."
    cause = f"the flow of {subject} is needed, and was not found. {remedy}"
    if tables := preparation.readings.rows.tables:
        return tables[0].problem(f"{cause} {tables[0].columns_message}")
    return Problem(cause, key=("inputs", COLD.flow_names[0]))
