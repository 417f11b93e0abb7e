"""Stage 5: tables, figures and the test report."""
