"""The README of a replication package."""

from collections.abc import Iterator, Mapping

from mcsim.engine.progress import duration
from mcsim.engine.store.packages.packed_run import PackedRun
from mcsim.engine.store.packages.wheel import WHEEL

_README = """\
# Replication package: {name}

Unzip the package into an empty folder, and give these commands there. The author had Python {python}.
On Windows, write `python` for `python3`, and `venv\\Scripts\\` for `venv/bin/`.

    python3 -m venv venv
    venv/bin/pip install -r requirements.txt
    venv/bin/mcsim run .

The last command simulates everything anew in `rerun/`, remakes the tables and figures in `rerun/exhibits/`, and says
whether the numbers and the tables agree with those stored here. It runs the author's code, so read that first if you
do not know them. Add `n_jobs=4` to use four cores. Where mcsim is installed, `mcsim run {file}` does the same.

mcsim comes from the wheel in this package. Do not install it by its name, which on PyPI is another project's.
{remarks}
| file | content |
|---|---|
| `exhibits/` | the tables and figures |
| `exhibits.txt` | the commands that made them, as they would be given in `rerun/` |
{experiments}
| beside an experiment | the author's own code and data, if any, as they were when the run was made |
| `summary.parquet`, `summary.csv` | the results, each with its Monte Carlo standard error `mcse` |
| `{wheel}` | mcsim itself, with its source |
| `requirements.txt`, `manifest.json` | the versions of the libraries, and the fingerprints of the code |
"""
_MOST_LISTED = 20


def _remarks(runs: list[PackedRun]) -> Iterator[str]:
    if variables := {name: meaning for run in runs for name, meaning in run.variables.items()}:
        listed = "".join(f"\n- `{name}`: {meaning}" for name, meaning in variables.items())
        yield f"Set these environment variables first. Their values are not in the package.\n{listed}"
    if interpreters := {name: each for run in runs for name, each in (run.manifest.interpreters or {}).items()}:
        needed = ", ".join(f"{name} {number}" for name, number in interpreters.items())
        yield f"It also runs code in other languages. Install what the author had: {needed}."
    yield from dict.fromkeys(gap for run in runs for gap in run.gaps)
    if seconds := sum(run.manifest.seconds or 0 for run in runs):
        yield f"The author's last `mcsim run` of each, which may have built on earlier ones, took {duration(seconds)}."


def readme(name: str, file: str, runs: Mapping[str, PackedRun]) -> str:
    """`runs` are by the paths of their experiments, and `file` is the package's name as it is typed."""
    rows = [f"| `{path}` | an experiment, with its seed and every override |" for path in runs]
    if len(rows) > _MOST_LISTED:
        rows[_MOST_LISTED:] = [f"| ... | {len(rows) - _MOST_LISTED} more experiments |"]
    return _README.format(
        name=name,
        file=file,
        python=next(iter(runs.values())).manifest.versions["python"],
        remarks="".join(f"\n{remark}\n" for remark in _remarks(list(runs.values()))),
        experiments="\n".join(rows),
        wheel=WHEEL,
    )
