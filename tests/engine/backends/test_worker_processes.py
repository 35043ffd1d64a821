"""Workers live as long as their run, and no longer, wherever and however it was started."""

import os
import subprocess
import sys
import threading
from pathlib import Path

from support import until

import mcsim
from mcsim.engine.backends.local import pool

SMALL = {"dgp": "independent", "grid": {"T": 9}, "reps": 2, "n_jobs": 1}
MODULE = """
import subprocess, time
from pathlib import Path
import mcsim

def waits(data):
    if Path("first ended").exists():
        Path("second began").touch()
        time.sleep(0.3)
    return {"statistic": 1}

def starts(data):
    subprocess.run(["sh", "-c", "touch started; sleep 60"])

@mcsim.batched
def hangs(samples):
    time.sleep(60)
"""


def test_a_kept_worker_outlives_the_thread_that_started_it(here):
    Path("own.py").write_text(MODULE)
    experiment = SMALL | {"methods": [{"_target_": "own.waits"}]}

    def first():
        mcsim.run(experiment, out="first")
        Path("first ended").touch()
        until(Path("second began").exists)

    pool.idle_workers(os.getpid()).retire()
    (thread := threading.Thread(target=first)).start()
    until(Path("first ended").exists)
    assert mcsim.run(experiment, out="second").reps[0] == 2
    thread.join()


def test_a_run_starts_beside_stray_modules_and_a_program_of_its_method_ends_with_it(here):
    Path("own.py").write_text(MODULE)
    for name in ("signal", "random"):
        Path(f"{name}.py").write_text("raise SystemExit('a stray module was imported')")
    Path("e.yaml").write_text("{dgp: independent, grid: {T: 9}, methods: [{_target_: own.starts}], n_jobs: 1}")
    with subprocess.Popen([sys.executable, "-m", "mcsim", "run", "e.yaml"], stderr=subprocess.PIPE) as process:
        try:
            until(lambda: Path("started").exists() or process.poll() is not None)
        finally:
            process.terminate()
        said = process.communicate(timeout=30)[1]  # the pipe closes only once the program has ended too
    assert (Path("started").exists(), b"stray" in said) == (True, False)


def test_the_timeout_of_a_batched_method_is_given_as_it_applies(here):
    Path("own.py").write_text(MODULE)
    with_hang = SMALL | {"methods": [{"_target_": "own.hangs"}], "measures": ["mean:statistic"]}
    (failure,) = mcsim.run(with_hang, timeout=0.002).attrs["failures"]
    assert failure["message"] == "timed out after 0.512 s, which is 0.002 s for each of the 256 samples of a block"
