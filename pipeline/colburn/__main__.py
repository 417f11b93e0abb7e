"""The entry point of ``colburn`` and ``python -m colburn``.

The imports are inside the functions, so that Ctrl-C is also handled during them.
"""

import sys

EXIT_INTERRUPTED = 130  # 128 + SIGINT, as shells report it


def _run_cli() -> None:
    from colburn import cli

    cli.main()


def main() -> None:
    try:
        from colburn.base import interrupts

        interrupts.run_process(_run_cli)
    except KeyboardInterrupt:
        print("Interrupted. Earlier outputs are kept.", file=sys.stderr)
        sys.exit(EXIT_INTERRUPTED)


if __name__ == "__main__":
    main()
