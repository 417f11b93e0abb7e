"""The cells of workbooks as they are shown, with one file for each format."""
