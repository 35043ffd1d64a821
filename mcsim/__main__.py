"""`python -m mcsim`."""

import os
import sys

if __name__ == "__main__":
    # Python has put the working folder first, where a stray random.py would take the place of the library's.
    if sys.path[0] == os.getcwd() and not __file__.startswith(f"{sys.path[0]}{os.sep}mcsim{os.sep}"):  # noqa: PTH109
        sys.path.append(sys.path.pop(0))
    from mcsim.cli import main

    raise SystemExit(main())
