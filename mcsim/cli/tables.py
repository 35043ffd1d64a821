"""`python -m mcsim.cli.tables [STUDY] [KEY=VALUE...]` runs the papers' tables into results/, and scores them.

One process runs them all, so the workers start and load the kernels once.
"""

import io
import sys
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path

from mcsim.cli import main
from mcsim.engine.store.published import printed_tables
from mcsim.errors import unknown

RESULTS = Path("results")


def run_tables(arguments: Sequence[str]) -> int:
    """Run every table, or those of the studies named, with any overrides. A table that fails stops no other."""
    tables, overrides = printed_tables(), [each for each in arguments if "=" in each]
    study_of = {name: name.partition("/")[0] for name in tables}
    chosen = [each for each in arguments if "=" not in each]
    for each in set(chosen) - set(study_of.values()):
        print(f"mcsim: {unknown('study', each, dict.fromkeys(study_of.values()))}", file=sys.stderr)
        return 2
    seconds, failed = defaultdict[str, float](float), []
    for name in (name for name in tables if not chosen or study_of[name] in chosen):
        began = time.monotonic()
        with redirect_stdout(io.StringIO()):
            code = main(["run", name, *overrides, f"out={RESULTS / name}"])
        if code == 130:
            return code
        failed += [name] * bool(code)
        seconds[study_of[name]] += (took := time.monotonic() - began)
        print(f"{name:<26}{took:7.1f} s{'  failed' * bool(code)}", flush=True)
    print("\nTime of each study, without what was stored already:")
    for study, took in [*seconds.items(), ("total", sum(seconds.values()))]:
        print(f"{study:<26}{took:7.1f} s")

    from mcsim.reports.scoreboard import write_scoreboard

    print(f"\n{write_scoreboard(RESULTS)}")
    if failed:
        print(f"mcsim: these did not finish, for the reasons above: {', '.join(failed)}.", file=sys.stderr)
    return 2 if failed else 0


if __name__ == "__main__":
    sys.exit(run_tables(sys.argv[1:]))
