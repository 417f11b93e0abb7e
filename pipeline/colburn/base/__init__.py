"""Code that all other packages use: input errors, warnings and notes, units, limits, wording and files."""
