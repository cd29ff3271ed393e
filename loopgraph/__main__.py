"""``loopgraph`` and ``python -m loopgraph``."""

import os
import signal


def _interrupted(*_: object) -> None:
    os.write(2, b"Interrupted.\n")
    os._exit(130)


def main() -> None:
    """Load the command and run it."""
    # Loading has nothing to clean up, and NumPy would turn a KeyboardInterrupt into a traceback.
    usual = signal.signal(signal.SIGINT, _interrupted)
    from loopgraph import cli

    signal.signal(signal.SIGINT, usual)
    cli.main()


if __name__ == "__main__":
    main()
