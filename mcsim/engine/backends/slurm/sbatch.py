"""Submit one array through submitit, and find out whether Slurm took it."""

import io
import os
import re
import shlex
import shutil
import sys
import time
from collections.abc import Callable
from contextlib import redirect_stderr, suppress
from pathlib import Path
from typing import Any

from mcsim.engine.backends.slurm import queue
from mcsim.engine.backends.slurm.options import SlurmOptions
from mcsim.engine.progress import notice
from mcsim.errors import InputError

PATIENCE = 600  # seconds for which a controller that does not answer is asked again
_UNANSWERED = re.compile("(?i)timed out|unable to contact|zero bytes|connection|transport endpoint|unexpected message")


class TooManyTasks(InputError):
    """The array is over the cluster's limit on the jobs that one user may have submitted."""


def _executor(folder: Path, parameters: dict[str, Any]) -> Any:
    from submitit import SlurmExecutor

    executor = SlurmExecutor(folder, python=f"{shlex.quote(sys.executable)} -P")  # -P: no stray random.py is imported
    executor.update_parameters(**parameters)
    return executor


def _accepted(name: str, is_in_doubt: bool) -> str | None:
    """The id of the array with this name. A controller that wakes up may answer before it has read the submission."""
    began, answers = time.monotonic(), 0
    while True:
        try:
            if known := queue.states([name]):
                return next(iter(known))[1].partition("_")[0]
            answers += 1
        except InputError:
            if is_in_doubt and time.monotonic() - began > PATIENCE:
                raise InputError(
                    "Slurm does not answer, so it may or may not have the tasks. If it has, they can do no work. "
                    f"Once it answers, run `scancel --name={name}` and give the command again."
                ) from None
        if not is_in_doubt or answers == 4:
            return None
        time.sleep(1.5)


def _adopt(folder: Path, array: str, works: list[bytes]) -> list[str]:
    """Give each task its pickle, as submitit would have done had sbatch told it the id. A task waits for that."""
    from submitit import Job
    from submitit.helpers import DelayedSubmission

    ids = [f"{array}_{index}" for index in range(len(works))] if len(works) > 1 else [array]
    for path in list(folder.glob("*.pkl")):
        index = works.index(DelayedSubmission.load(path).args[0])
        path.rename(Job(folder, ids[index]).paths.submitted_pickle)
    return ids


def submit(
    options: SlurmOptions, folder: Path, run: Callable[[bytes], None], works: list[bytes], after: list[str]
) -> list[str]:
    """The ids of tasks that each `run` one of the works, once the arrays `after` have ended."""
    from submitit.helpers import clean_env

    log = str(folder.absolute()).replace("%", "%%") + ("/%A_%a" if len(works) > 1 else "/%j") + "_0_log.out"
    flags = options.flags | {"output": log}
    if after:  # however they end, so that nothing waits for ever
        conditions = [f"afterany:{':'.join(after)}", flags.get("dependency")]
        flags["dependency"] = ",".join(str(condition) for condition in conditions if condition)
    parameters = {"job_name": folder.name, "array_parallelism": len(works), "additional_parameters": flags}
    environment = options.environment()
    try:
        with clean_env(), redirect_stderr(io.StringIO()):  # a job that submits must not pass on its own allocation
            os.environ.update(environment)
            return [job.job_id for job in _executor(folder, options.parameters | parameters).map_array(run, works)]
    except RuntimeError as error:  # submitit's own kinds have no public name
        said = " ".join(str(error).split()).rstrip(".")
        is_unanswered = bool(_UNANSWERED.search(said))
        is_in_doubt = is_unanswered or type(error).__name__ != "FailedJobError"  # which means that sbatch refused
    if is_unanswered:
        notice(f"sbatch got no answer ({said}). Asking Slurm whether it has the tasks.")
    if array := _accepted(folder.name, is_in_doubt):
        return _adopt(folder, array, works)
    with suppress(OSError):
        shutil.rmtree(folder)
    if is_unanswered:
        raise InputError("Slurm answers again, and does not have the tasks. Give the same command again.")
    if "MaxSubmitJob" in said or "GrpSubmitJob" in said:
        raise TooManyTasks(f"Slurm takes no more of your jobs now: {said}. Try again once some have ended.")
    raise InputError(f"Slurm refused the tasks: {said}. Change `backend`.")
