"""What a results folder has sent to Slurm, and what has become of it.

Only squeue is asked. Many clusters keep no accounts for sacct, and a task that is killed leaves no word of its own.
"""

import json
import os
import re
import subprocess
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mcsim.engine.files import parsed
from mcsim.engine.store.folder import write_json
from mcsim.engine.store.ranges import Share
from mcsim.errors import InputError

GONE = "ENDED"  # the state of a task that Slurm has forgotten
_ENDED = (GONE, "BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "TIMEOUT")
_HELD = ("PENDING", "REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT")
# Slurm has some two hundred reasons for a task to be pending, and gains more. So those that pass are the ones listed.
_PASSES = re.compile(
    "|None|Priority|Resources|Dependency|BeginTime|Cleaning|Prolog|WaitingForScheduling|SchedDefer|Licenses"
    "|JobArrayTaskLimit|BurstBuffer(Resources|StageIn)|.*(Grp|Max)Jobs?(Per(User|Account))?(Limit)?"
    "|.*RunMin(ute)?s.*|MaxPoweredUpNodes|MpiPortsBusy|Constraints|PartitionDown"
)
_MAY_PASS = re.compile(
    "Nodes required .*|ReqNodeNotAvail.*|NodeDown|Reservation|(QOS|Association)(Job|Resource)Limit|QOSUsageThreshold"
    "|(?!.*(Minute|Wall)).*(Grp|PerUser|PerAccount).*"
)
_USUAL_ARRAY_LIMIT = 1001


class ArrayTask(NamedTuple):
    """One task of an array, with the replications that it is to compute."""

    id: str
    folder: Path  # of its array, which has the folder's name
    share: Share
    state: str = GONE
    reason: str = ""  # why it is pending

    @property
    def is_live(self) -> bool:
        return self.state not in (*_ENDED, "PREEMPTED", "REVOKED")

    @property
    def is_stuck(self) -> bool:
        """Whether it waits for something else than its turn."""
        return self.state in _HELD and (self.state != "PENDING" or not _PASSES.fullmatch(self.reason))

    @property
    def may_start(self) -> bool:
        """Whether the reason is one that often passes, such as a node that is down or the user's other jobs."""
        return bool(_MAY_PASS.fullmatch(self.reason))

    @property
    def is_out_of_time(self) -> bool:
        with suppress(OSError):
            return self.state == "TIMEOUT" or b"DUE TO TIME LIMIT" in self.log.read_bytes()
        return False

    @property
    def log(self) -> Path:
        return self.folder / f"{self.id}_0_log.out"

    def ending(self) -> str:
        """How it ended, with the last words of its log."""
        text = f"task {self.id}: {self.state.lower().replace('_', ' ')}"
        if not self.log.exists():
            return f"{text} before it began"
        with suppress(OSError, IndexError):
            last = self.log.read_text(errors="replace").strip().splitlines()[-1]
            text += f". {self.log} ends: {last[:300]}"
        return text


def _ask(*command: str) -> str:
    # A user's own SQUEUE_PARTITION or the like would hide tasks.
    hiding = ("SQUEUE_", "SCONTROL_", "SLURM_CLUSTERS")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(hiding)}
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", env=environment, timeout=120)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"cannot ask Slurm ({error}). Try again on the cluster's login node.") from None
    if done.returncode:
        raise InputError(f"cannot ask Slurm ({' '.join(done.stderr.split())}). Try again once {command[0]} works.")
    return done.stdout


def array_limit() -> int:
    """The most tasks that the cluster takes in one array."""
    try:
        limits = re.findall(r"(?:MaxArraySize\s*=\s*|max_array_tasks=)(\d+)", _ask("scontrol", "show", "config"))
    except InputError:
        limits = []
    return max(min(map(int, limits), default=_USUAL_ARRAY_LIMIT), 1)


def states(arrays: Collection[str]) -> dict[tuple[str, str], tuple[str, str]]:
    """The state and the reason of each task that Slurm still knows, by the name of its array and its id."""
    options = ["--noheader", "--all", "--array", "--states=all", "--format=%j|%i|%T|%r"]
    lines = (line.strip().split("|", 3) for line in _ask("squeue", *options, f"--name={','.join(arrays)}").splitlines())
    return {(fields[0], fields[1]): (fields[2], fields[3]) for fields in lines if len(fields) == 4}


def keep(tasks: list[ArrayTask]) -> None:
    """Note an array that has just been submitted."""
    write_json(tasks[0].folder / "tasks.json", {task.id: task.share for task in tasks}, indent=None)


def submitted(folder: Path) -> list[ArrayTask]:
    """The tasks of every array in a results folder, the latest first. Their states are yet to be asked."""
    arrays = []
    for path in folder.glob("slurm/*/tasks.json"):
        with suppress(OSError, json.JSONDecodeError, UnicodeError, AttributeError):
            tasks = [ArrayTask(key, path.parent, share) for key, share in parsed(path, json.load).items()]
            arrays.append((path.stat().st_mtime_ns, tasks))
    return [task for _, tasks in sorted(arrays, key=lambda array: -array[0]) for task in tasks]


def updated(tasks: list[ArrayTask]) -> list[ArrayTask]:
    """The tasks in their present states."""
    known = states({task.folder.name for task in tasks}) if tasks else {}
    return [ArrayTask(*task[:3], *known.get((task.folder.name, task.id), ())) for task in tasks]


def states_in_words(tasks: Iterable[ArrayTask]) -> str:
    """The states of tasks in words, such as "2 running, 5 pending (Resources)"."""
    reasons: dict[str, list[str]] = {}
    for task in tasks:
        reasons.setdefault(task.state.lower(), []).append(task.reason if task.state == "PENDING" else "None")
    return ", ".join(
        f"{len(each)} {state} ({', '.join(sorted(set(each) - {'None'}))})".removesuffix(" ()")
        for state, each in reasons.items()
    )


def array_ids(tasks: Iterable[ArrayTask]) -> list[str]:
    return list(dict.fromkeys(task.id.partition("_")[0] for task in tasks))
