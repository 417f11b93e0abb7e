"""One small campaign, and functions that write its sheet in several formats."""

import io

import numpy as np

import colburn
from tests.helpers import body

HEADER = ["run", "U [m/s]", "power [W]", "Ts [°C]", "T_air [°C]"]
ROWS = [
    ["1", "5.2", "1021.5", "61.3", "-2.5"],
    ["2", "9.8", "1480.0", "60.1", "-1.75"],
    ["3", "15.1", "1933.25", "59.7", "0.5"],
    ["4", "24.0", "2560.5", "62.4", "1.5"],
]
CLEAN = "".join(",".join(row) + "\n" for row in [HEADER, *ROWS])
_SPEED, _POWER, _SURFACE, _AIR = np.array(ROWS, dtype=float).T[1:]
# h = q / (π D L (Ts - T_air)) for each run, with D = 0.1 m and L = 2 m.
H = _POWER / (np.pi * 0.1 * 2 * (_SURFACE - _AIR))


def sheet_campaign(path, inputs=(), **keys):
    """Return the campaign of a heated cylinder whose readings are in the sheet at ``path``."""
    columns = dict.fromkeys(("velocity", "power", "surface_temperature", "fluid_temperature"))
    return body({"diameter": "100 mm", "length": "2 m"} | columns | dict(inputs), data=str(path), **keys)


def read(folder, content, inputs=(), name="sheet.csv", **keys):
    """Write a sheet, given as text or bytes, and return its analysis."""
    if isinstance(content, str):
        content = content.encode("utf-8")
    (folder / name).write_bytes(content)
    return colburn.analyse(sheet_campaign(folder / name, inputs, **keys))


def workbook(kind, sheets):
    """Return the bytes of an xlsx, xls or ods file, written by a library that Colburn does not use."""
    buffer = io.BytesIO()
    if kind == "xlsx":
        import openpyxl

        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
    elif kind == "xls":
        import xlwt

        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for i, row in enumerate(rows):
                for j, cell in enumerate(row):
                    sheet.write(i, j, cell)
    else:
        import pandas as pd

        with pd.ExcelWriter(buffer, engine="odf") as writer:
            for name, rows in sheets.items():
                pd.DataFrame([dict(enumerate(row)) for row in rows]).to_excel(
                    writer, sheet_name=name, header=False, index=False
                )
        return buffer.getvalue()
    book.save(buffer)
    return buffer.getvalue()
