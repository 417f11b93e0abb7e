"""Transfer by the analogy: from the measured mode (heat, mass or friction) to another, and the errors of doing so."""
