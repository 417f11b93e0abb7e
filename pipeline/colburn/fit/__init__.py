"""Fitting of Nu = offset + C Re^m Pr^n to the runs, with the propagation of random and systematic errors."""
