"""`python -m lexpoint`."""

import sys

from lexpoint.cli import main

if __name__ == "__main__":
    sys.exit(main())
