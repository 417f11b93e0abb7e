"""Size limits on input, set far above real use. Input that exceeds one is refused before the slow work begins.

The manual's table of limits is made from the comment beside each.
"""

FILE_BYTES = 1_000_000_000  # bytes in a sheet or a log
CAMPAIGN_BYTES = 1_000_000  # bytes in a campaign file or an instruments file
WORKBOOK_UNPACKED_BYTES = 500_000_000  # bytes in a workbook when it is unpacked
WORKBOOK_CELLS = 20_000_000  # cells in a worksheet
COLUMNS = 2_000  # columns in a sheet or a log
SHEETS = 2_000  # sheets in a campaign
ROWS = 2_000_000  # rows in all the sheets of a campaign, not counting logs
LOGS = 10_000  # logs in a campaign
INPUTS = 500  # entries under [inputs]
COLUMNS_PER_INPUT = 1_000  # columns or channels listed for one input
FORMULA_LENGTH = 1_000  # characters in a formula
FORMULA_DEPTH = 50  # levels of nesting in a formula
FACTORS = 50  # factors in a correlation
CURVES = 2_000  # curves in a campaign
PREDICTIONS = 10_000  # predictions in a campaign
EXCLUSIONS = 100_000  # entries under [exclude]
ENTRIES = 2_000  # entries in any other list or table of a campaign
NAME_LENGTH = 1_000  # characters in a header, or in the name of a run or a group
TEXT_LENGTH = 10_000  # characters in a key or a text of a campaign, such as its title
NOTES_LENGTH = 100_000  # characters in the notes of a report
TRIALS = 1_000_000  # Monte Carlo trials
SIMULATED_READINGS = 10_000_000_000  # Monte Carlo trials times the rows and fitted samples of the campaign
COMPARED_CAMPAIGNS = 60  # campaigns in a comparison
COMPARED_CURVES = 400  # curves in a comparison
COMPARED_PAIRS_OF_CURVES = 2_000  # pairs of curves in a comparison
