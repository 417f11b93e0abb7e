"""The record of one analysis, with its data frames and uncertainty budgets."""
