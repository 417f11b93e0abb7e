"""The names that the user chose, which a report must print unchanged."""

from collections.abc import Iterator

from colburn.campaign.keys import Campaign
from colburn.fit.curves import FitResults
from colburn.ingest.run_names import sheet_name
from colburn.reduce.reduction import Reduced


def user_chosen_names(campaign: Campaign, reduced: Reduced, fitted: FitResults) -> Iterator[str]:
    """Yield the names of the runs, files, curves, predictions, helper inputs, instruments and columns."""
    readings = reduced.readings
    yield from readings.rows.names
    yield from readings.files
    yield from (curve.name for curve in fitted.curves)
    yield from (point.name for point in campaign.predict if point.name)
    yield from (log.name for log in readings.logs.values())
    for table in readings.rows.tables:
        yield from (table.name, sheet_name(table))
    yield from _names_in_inputs(reduced)


def _names_in_inputs(reduced: Reduced) -> Iterator[str]:
    """Yield the names of the helper inputs, instruments, columns and channels.

    A column that has the name of one of Colburn's inputs or results means that quantity, so it is left out.
    """
    inputs = reduced.readings.inputs
    built_in_names = set(reduced.runs) | {name for name, reading in inputs.items() if reading.spec}
    for name, reading in inputs.items():
        if not reading.spec:
            yield name
        if reading.entry.instrument:
            yield reading.entry.instrument
        labels: list[str | int] = []
        for columns in reading.columns or ():
            labels += [column.label for column in columns]
        labels += reading.entry.channel or ()
        for label in labels:
            if isinstance(label, str) and label not in built_in_names:
                yield label
