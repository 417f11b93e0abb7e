"""The test report (HTML and PDF), the comparison report, and the summary for the terminal."""
