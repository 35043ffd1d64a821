"""A method in R or Octave, at T = 250. The time is that of the CPU, the interpreter's included (Linux)."""

import subprocess
import tempfile
import time
from contextlib import chdir
from pathlib import Path

from benchmarks.measuring import Figure, replicating
from mcsim.engine.user_code.foreign.interpreter import end_interpreters

FILES = {
    "trivial.R": "f <- function(x) list(statistic = x[1])",
    "trivial.m": "function r = trivial(x)\n  r.statistic = x(1);\nend",
    "slow.R": "f <- function(x, n) { s <- 0; for (i in seq_len(n)) s <- s + sin(i); list(statistic = s * x[1]) }",
    "slow.m": "function r = slow(x, o)\n  s = 0; for i = 1:o.n, s = s + sin(i); end\n  r.statistic = s * x(1);\nend",
}
# Each reads a line with n and a number of calls, makes them on new samples, and prints an empty line.
BARE = {
    "R": [
        *("Rscript", "-e"),
        'source("slow.R"); input <- file("stdin", "r"); while (length(a <- scan(input, n = 2, quiet = TRUE))) '
        '{ for (i in seq_len(a[2])) r <- f(rnorm(250), a[1]); cat("\\n") }',
    ],
    "Octave": [
        *("octave-cli", "--quiet", "--no-history", "--eval"),
        "while ~isempty(a = fscanf(stdin, '%d', 2)), o.n = a(1); "
        "for i = 1:a(2), r = slow(randn(250, 1), o); end; disp(''); fflush(stdout); end",
    ],
}


def cpu_time():
    """That of this process and of its running children."""
    children = [pid for path in Path("/proc/self/task").glob("*/children") for pid in path.read_text().split()]
    return (
        time.process_time() + sum(int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) for pid in children) / 1e9
    )


def seconds_each(*calls, rounds=9):
    """The least time of a replication, for each pair of a call and its replications. They take turns."""
    times = [[] for _ in calls]
    for _ in range(rounds + 1):
        for own, (call, reps) in zip(times, calls, strict=True):
            began = cpu_time()
            call()
            own.append((cpu_time() - began) / reps)
    return [min(own[1:]) for own in times]


def in_a_run(reps, **entry):
    return replicating({"dgp": "arfima", "grid": {"T": 250, "d": 0}, "reps": reps, "methods": [entry]})


def in_a_loop(process, n, reps):
    def call():
        print(n, reps, file=process.stdin, flush=True)
        process.stdout.readline()

    return call, reps


def figures():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name, text in FILES.items():
            Path(name).write_text(text + "\n")
        trivial = [in_a_run(1024, _target_=target) for target in ("trivial.R::f", "trivial.m")]
        elw, r, octave = seconds_each(in_a_run(1024, method="elw"), *trivial)
        # The bounds are 3 and 4 times the cost of a trivial Python function in mcsim 0.1, which was 3.8 times elw's.
        yield Figure(f"a trivial method in R, {r * 1e6:.0f} microseconds, over the built-in elw", r / elw, at_most=11.4)
        yield Figure(f"one in Octave, {octave * 1e6:.0f} microseconds, over elw", octave / elw, at_most=15.2)
        for language, target in (("R", "slow.R::f"), ("Octave", "slow.m")):
            with subprocess.Popen(BARE[language], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
                n = 1000
                for _ in range(2):  # the size of a loop that takes a millisecond
                    n = round(n * 0.001 / seconds_each(in_a_loop(process, n, 50), rounds=3)[0])
                bare, run = seconds_each(in_a_loop(process, n, 512), in_a_run(512, _target_=target, n=n), rounds=5)
            what = f"a method of {bare * 1000:.2f} ms in {language}, over a bare loop there"
            yield Figure(what, run / bare, at_most=1.15)
        end_interpreters()
