"""Stage 1: the user's files to validated SI numbers."""
