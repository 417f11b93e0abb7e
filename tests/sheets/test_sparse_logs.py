"""A log whose only channel has empty cells."""

from colburn.base.files import FileLocation
from colburn.sheets.options import SheetOptions
from colburn.sheets.reader import read_table


def test_the_times_after_a_channel_has_stopped_are_data(tmp_path):
    lines = [f"{time},{60 if time < 50 else ''}" for time in range(100)]
    (tmp_path / "log.csv").write_text("\n".join(["time [s],T [degC]", *lines]), encoding="utf-8")
    table = read_table(FileLocation(tmp_path / "log.csv"), SheetOptions(), ["T"], tmp_path)
    assert table.lines.tolist() == list(range(2, 102))
