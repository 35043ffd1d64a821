"""What holds for every process that computes for a run: a worker, or an interpreter of R or Octave."""

import os
import signal
import subprocess
from contextlib import suppress

_THREADS = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "BLIS_NUM", "NUMBA_NUM", "NUMEXPR_NUM", "VECLIB_MAXIMUM")
ONE_THREAD = {f"{name}_THREADS": "1" for name in _THREADS}
# Other signals come from outside, or from another kind of CPU.
FAULTS = ("SIGSEGV", "SIGBUS", "SIGABRT", "SIGFPE", "SIGTRAP")
LOADING = "mcsim.loading"  # an audit event, with 1 as code begins to be loaded and -1 after. `timeout` waits meanwhile


class Guard:
    """A process group that is killed as soon as this process ends, however it ends. Windows has no such groups.

    Its leader is a shell that waits for a pipe to close, so it acts even if all others in the group hang.
    """

    def __init__(self) -> None:
        command = ("/bin/sh", "-c", "read line; kill -s KILL 0")
        self._shell = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=2, process_group=0)
        self.group = self._shell.pid

    def kill_group(self) -> None:
        if self._shell.returncode is None:  # or else its number may be another's by now
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.group, signal.SIGKILL)
            self._shell.communicate()
