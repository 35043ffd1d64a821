"""One cell of a run with 1,000,000 replications: loading it, and drawing its density."""

import tempfile

from benchmarks.measuring import Figure, in_new_process

RUN = {"dgp": "triangular", "grid": {"T": 32}, "methods": ["r08"]}


def figures():
    for cells, reps in ((10, 100_000), (1, 1_000_000)):
        with tempfile.TemporaryDirectory() as folder:
            overrides = f"grid.b=range(0,1,{1 / cells})", f"reps={reps}", "out=out", "n_jobs=1"
            in_new_process(f"import mcsim; mcsim.run({RUN!r}, *{overrides!r})", folder)
            loaded, what = "import mcsim; run = mcsim.load('out')", f"a cell of {reps:,}"
            megabytes = in_new_process(f"{loaded}; assert len(run.replications(b=0)) == {reps}", folder)[1]
            yield Figure(f"{what}: peak MB of a process that loads it", megabytes, at_most=500)
            density, megabytes = in_new_process(f"{loaded}; run.plot(kind='density', where='b=0', out='.')", folder)
            yield Figure(f"{what}: peak MB of one that draws its density", megabytes, at_most=500)
            yield Figure(f"{what}: seconds for that, with the imports", density)
            curves = in_new_process(f"{loaded}; run.plot(where='b=0', out='.')", folder)[0]
            yield Figure(f"{what}: that time over the time of a plot of the summary", density / curves, at_most=2)
