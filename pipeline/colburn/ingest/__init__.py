"""Stage 1: convert the user's files to validated readings in SI units."""
