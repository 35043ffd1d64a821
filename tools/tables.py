"""`python -m tools.tables [STUDY] [KEY=VALUE...]` remakes the papers' tables and figures in results/.

One process runs them all, so the workers start and load the kernels once.
"""

import io
import sys
import time
from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import redirect_stdout
from pathlib import Path

from mcsim.cli import main
from mcsim.engine.experiment import catalog, yaml_file
from mcsim.engine.store.published import printed_tables
from mcsim.errors import unknown

RESULTS = Path("results")


def _figures(studies: Collection[str]) -> list[str]:
    """The experiments of these studies that say how they are drawn."""
    files = catalog.experiments().items()
    return [name for name, path in files if name.partition("/")[0] in studies and "plot" in yaml_file.read(path)]


def run_tables(arguments: Sequence[str]) -> int:
    """Run every table and figure, or those of the studies named, with any overrides. One that fails stops no other."""
    tables, overrides = printed_tables(), [each for each in arguments if "=" in each]
    figures = _figures({name.partition("/")[0] for name in tables})
    study_of = {name: name.partition("/")[0] for name in [*tables, *figures]}
    chosen = [each for each in arguments if "=" not in each]
    for each in set(chosen) - set(study_of.values()):
        print(f"mcsim: {unknown('study', each, dict.fromkeys(study_of.values()))}", file=sys.stderr)
        return 2
    seconds, failed = defaultdict[str, float](float), []
    for name in (name for name in study_of if not chosen or study_of[name] in chosen):
        began = time.monotonic()
        with redirect_stdout(io.StringIO()):
            code = main(["run", name, *overrides, f"out={RESULTS / name}"])
            if name in figures and not code:
                code = main(["plot", str(RESULTS / name)])
        if code == 130:
            return code
        failed += [name] * bool(code)
        seconds[study_of[name]] += (took := time.monotonic() - began)
        print(f"{name:<26}{took:7.1f} s{'  failed' * bool(code)}", flush=True)
    print("\nTime of each study, without what was stored already:")
    for study, took in [*seconds.items(), ("total", sum(seconds.values()))]:
        print(f"{study:<26}{took:7.1f} s")

    from tools.scoreboard import write_scoreboard

    print(f"\n{write_scoreboard(RESULTS)}")
    if failed:
        print(f"mcsim: these did not finish, for the reasons above: {', '.join(failed)}.", file=sys.stderr)
    return 2 if failed else 0


if __name__ == "__main__":
    sys.exit(run_tables(sys.argv[1:]))
