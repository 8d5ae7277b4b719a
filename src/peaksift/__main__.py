"""`python -m peaksift`."""

import sys

from peaksift.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
