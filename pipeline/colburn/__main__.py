"""``colburn`` and ``python -m colburn``. The imports are inside the functions, where Ctrl-C is handled."""

import sys

INTERRUPTED = 130


def _command() -> None:
    from colburn import cli

    cli.main()


def main() -> None:
    try:
        from colburn.base import interrupts

        interrupts.run_process(_command)
    except KeyboardInterrupt:
        print("Interrupted. Earlier outputs are kept.", file=sys.stderr)
        sys.exit(INTERRUPTED)


if __name__ == "__main__":
    main()
