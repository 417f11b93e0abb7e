"""The names that the user chose, which a report must leave as they are."""

from collections.abc import Iterator

from colburn.campaign.keys import Campaign
from colburn.fit.curves import FitResults
from colburn.ingest.run_names import sheet_name
from colburn.reduce.reduction import Reduced


def users_names(campaign: Campaign, reduced: Reduced, fitted: FitResults) -> Iterator[str]:
    """Of runs, curves, files, columns, helpers, instruments and predictions.

    A column that bears the name of an input or a result means that very thing, and is not among them.
    """
    readings = reduced.readings
    yield from readings.rows.names
    yield from readings.files
    yield from (curve.name for curve in fitted.curves)
    yield from (point.name for point in campaign.predict if point.name)
    yield from (log.name for log in readings.logs.values())
    for table in readings.rows.tables:
        yield from (table.name, sheet_name(table))
    ours = {*reduced.runs, *(name for name, reading in readings.inputs.items() if reading.spec)}
    for name, reading in readings.inputs.items():
        labels = [column.label for columns in reading.columns or () for column in columns]
        yield from [] if reading.spec else [name]
        yield from [reading.entry.instrument] if reading.entry.instrument else []
        for label in (*labels, *(reading.entry.channel or ())):
            if isinstance(label, str) and label not in ours:
                yield label
