"""``python -m colburn``."""

from colburn.cli import main

if __name__ == "__main__":
    main()
