"""The chapters of the test report, one in each file. assembly.py puts them in order."""
