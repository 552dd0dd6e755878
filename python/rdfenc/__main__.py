"""Makes `python -m rdfenc` the same as `rdfenc`."""

import sys

from ._cli import main

if __name__ == "__main__":
    sys.exit(main())
