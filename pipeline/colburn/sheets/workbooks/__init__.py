"""Read the cells of a workbook as a spreadsheet program shows them. There is one module for each file format."""
