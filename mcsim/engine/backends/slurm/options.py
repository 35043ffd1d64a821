"""The keys of the slurm backend, checked, and what they ask of sbatch."""

import math
import os
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from mcsim.engine.experiment.values import as_numbers
from mcsim.errors import InputError
from mcsim.options import Within, checked

_ONE_THREAD = "export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1"
_OWN_FLAGS = ("array", "job-name", "output", "error", "wrap", "wait", "clusters", "cpus-per-task", "test-only")
_VARIABLES = {  # the SBATCH_ variables that beat a flag, where they do not have its name
    "time": ("TIMELIMIT",),
    "array": ("ARRAY_INX",),
    "switches": ("REQ_SWITCH", "WAIT4SWITCH"),
    **dict.fromkeys(("mem", "mem_per_cpu", "mem_per_gpu"), ("MEM_PER_NODE", "MEM_PER_CPU", "MEM_PER_GPU")),
    **dict.fromkeys(("requeue", "no_requeue"), ("REQUEUE", "NO_REQUEUE")),
}


def _minutes(time: Any) -> int:
    """A time limit in any of Slurm's forms."""
    match = re.fullmatch(r"(?:(\d+)-)?(\d+(?::\d+){0,2})", str(time).strip())
    if match:
        fields = [int(field) for field in match[2].split(":")]
        units = (3600, 60, 1) if match[1] or len(fields) == 3 else (60, 1)
        if seconds := 86400 * int(match[1] or 0) + sum(a * b for a, b in zip(fields, units, strict=False)):
            return math.ceil(seconds / 60)
    raise InputError(f"backend.time must be minutes, H:MM:SS or D-HH:MM:SS, as in 90 or 1:30:00, not {time!r}.")


def _word(backend: Mapping[str, Any], key: str, pattern: str, example: str) -> str | None:
    if backend[key] in (None, "null"):
        return None
    if not re.fullmatch(pattern, str(backend[key])):
        raise InputError(f"backend.{key} must be {example}, not {backend[key]!r}.")
    return str(backend[key])


def _count(backend: Mapping[str, Any], key: str, most: int) -> int:
    value = as_numbers(backend[key], f"backend.{key}")  # an override of the backend arrives as text
    return checked(f"backend.{key}", value, Annotated[int, Within(1, most)])


def _flags(text: Any) -> dict[str, str | bool]:
    try:
        words = shlex.split(checked("backend.sbatch", text or "", str))
    except ValueError:
        words = [text]
    flags: dict[str, str | bool] = {}
    for word in words:
        if not (match := re.fullmatch(r"--([a-z][a-z-]*)(?:=([^\n\r]+))?", str(word))):
            raise InputError(f"backend.sbatch takes long options, as in '--qos=long --exclusive', not {word!r}.")
        if match[1] in _OWN_FLAGS:
            raise InputError(f"backend.sbatch: mcsim needs --{match[1]} as it sets it. Leave it out.")
        flags[match[1].replace("-", "_")] = match[2] or True
    return flags


@dataclass(frozen=True)
class SlurmOptions:
    """The keys of `backend`. `parameters` are those of submitit's executor, and `flags` further options of sbatch."""

    tasks: int
    cpus: int
    wait: bool
    parameters: dict[str, Any]
    flags: dict[str, str | bool]

    @classmethod
    def of(cls, backend: Mapping[str, Any]) -> "SlurmOptions":
        wait = {"true": True, "false": False}.get(str(backend["wait"]).lower(), backend["wait"])
        memory = _word(backend, "memory", r"(?i)\d+[MGT]B?|\d{3,}", "a whole number with its unit, as in 4G or 500M")
        cpus = _count(backend, "cpus", 4096)
        parameters = {
            "partition": _word(backend, "partition", r"[\w.,+-]+", "the name of a partition"),
            "account": _word(backend, "account", r"[\w.@:/+-]+", "the name of an account"),
            "time": _minutes(backend["time"]),
            "mem": memory and memory.upper().removesuffix("B"),
            "cpus_per_task": cpus,
            "setup": [_ONE_THREAD, checked("backend.setup", backend["setup"] or "", str)],
            "stderr_to_stdout": True,
            "use_srun": False,  # a task is one process, and needs no warning of its end
            "wckey": None,
        }
        wait = checked("backend.wait", wait, bool)
        return cls(_count(backend, "tasks", 100_000), cpus, wait, parameters, _flags(backend["sbatch"]))

    @property
    def seconds_for_checks(self) -> float:
        """The share of a task's time in which it may check earlier work."""
        return 0.15 * 60 * self.parameters["time"]

    def environment(self) -> dict[str, str]:
        """The user's variables for sbatch, less those that would beat a key of the backend or a flag of mcsim's."""
        given = [name for name, value in self.parameters.items() if value is not None]
        flags = [name.replace("-", "_") for name in (*given, *self.flags, *_OWN_FLAGS, "open_mode", "signal")]
        beating = {f"SBATCH_{name}" for flag in flags for name in _VARIABLES.get(flag, [flag.upper()])}
        kept = {name for name in os.environ if name.startswith(("SLURM_CONF", "SBATCH_"))} - beating
        return {name: os.environ[name] for name in kept}
