"""A lab folder: its first files, its jobs and their status, the overview page, and the rules for make."""
