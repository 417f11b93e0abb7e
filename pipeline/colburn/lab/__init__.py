"""A lab folder: creating it, its jobs and their status, the overview page, and the rules for make."""
