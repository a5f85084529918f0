"""The `relight` command from a checkout. With no arguments it runs the paper's case 1."""

import sys

from sim.cli import main

if __name__ == "__main__":
    main(sys.argv[1:] or ["run", "nara-1"])
