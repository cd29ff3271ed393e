"""``python -m loopgraph``."""

from loopgraph.cli import main

if __name__ == "__main__":
    main()
