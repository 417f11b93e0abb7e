"""The output files (results.json, CSV, workbook, report), written all together or not at all."""
