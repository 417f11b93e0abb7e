"""Size limits on input, set far above real use. A file that exceeds one is refused before it is processed."""

FILE_BYTES = 1_000_000_000
CAMPAIGN_BYTES = 1_000_000
WORKBOOK_UNPACKED_BYTES = 500_000_000
WORKBOOK_CELLS = 20_000_000
COLUMNS = 2_000
FORMULA_LENGTH = 1_000
FORMULA_DEPTH = 50
CURVES = 2_000
INPUTS = 500
LOGS = 10_000
PREDICTIONS = 10_000
TRIALS = 1_000_000
SIMULATED_READINGS = 10_000_000_000  # Monte Carlo trials times the rows and fitted samples of the campaign
