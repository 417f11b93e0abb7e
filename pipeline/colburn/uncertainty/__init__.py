"""Error sources and their propagation. Nothing here knows any physics."""
