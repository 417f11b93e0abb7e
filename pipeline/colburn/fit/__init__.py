"""Stage 3: Nu = offset + C Re^m Pr^n, with random and shared errors carried through."""
