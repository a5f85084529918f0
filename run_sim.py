"""The `relight` command from a checkout. With no arguments it runs the paper's case 1."""

import sys

if __name__ == "__main__":
    try:
        from sim.cli import main

        sys.argv[1:] = sys.argv[1:] or ["run", "nara-1"]
        main()
    except KeyboardInterrupt:
        sys.exit(130)
