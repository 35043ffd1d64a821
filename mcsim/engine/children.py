"""What holds for every process that computes for a run: a worker, or an interpreter of R or Octave."""

_THREADS = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "BLIS_NUM", "NUMBA_NUM", "NUMEXPR_NUM", "VECLIB_MAXIMUM")
ONE_THREAD = {f"{name}_THREADS": "1" for name in _THREADS}
FAULTS = ("SIGSEGV", "SIGABRT", "SIGFPE", "SIGTRAP")  # other signals come from outside, or from another kind of CPU
LOADING = "mcsim.loading"  # an audit event, with 1 as code begins to be loaded and -1 after. `timeout` waits meanwhile
