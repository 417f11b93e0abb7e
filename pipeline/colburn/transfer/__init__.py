"""Stage 4: the counterpart by analogy, how far it can be trusted, and what it predicts."""
