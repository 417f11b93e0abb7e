"""Writing a table as a text file or as a workbook."""

import csv
from dataclasses import dataclass

import pandas as pd
import xlsxwriter


@dataclass(frozen=True)
class Formatted:
    """A workbook's number with a number format, such as a time."""

    value: float
    number_format: int | str


def write_text(path, rows, delimiter=",", decimal=".", encoding="utf-8"):
    def text_of(cell):
        return f"{cell:.10g}".replace(".", decimal) if isinstance(cell, float) else cell

    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows([map(text_of, row) for row in rows])


def write_workbook(path, rows_by_worksheet):
    if path.suffix == ".ods":
        with pd.ExcelWriter(path, engine="odf") as writer:
            for name, rows in rows_by_worksheet.items():
                pd.DataFrame(rows).to_excel(writer, sheet_name=name, header=False, index=False)
        return
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False}) as workbook:
        for name, rows in rows_by_worksheet.items():
            worksheet = workbook.add_worksheet(name)
            for line, row in enumerate(rows):
                for column, cell in enumerate(row):
                    if isinstance(cell, Formatted):
                        style = workbook.add_format({"num_format": cell.number_format})
                        worksheet.write(line, column, cell.value, style)
                    else:
                        worksheet.write(line, column, cell)
