"""The keys of the dask backend, checked."""

from collections.abc import Mapping
from importlib.util import find_spec
from typing import Annotated, Any, NamedTuple, Self

from mcsim.engine.experiment.values import as_numbers
from mcsim.errors import InputError
from mcsim.options import Within, checked

_EXAMPLE = "{_target_: dask_jobqueue.PBSCluster, cores: 4, memory: 4GB}"
_TYPES: dict[str, Any] = {
    "workers": Annotated[int, Within(1, 10_000)] | None,
    "address": str | None,
    "cluster": dict | None,
    "patience": Annotated[float, Within(0, open=True)] | None,
}


class DaskOptions(NamedTuple):
    workers: int | None
    address: str | None
    cluster: dict[str, Any] | None
    patience: float | None  # seconds without any worker, after which the run stops
    client: Any  # the caller's own, or None

    @classmethod
    def of(cls, backend: Mapping[str, Any], client: Any) -> Self:
        given = {key: None if backend[key] == "null" else backend[key] for key in _TYPES}  # an override arrives as text
        given |= {key: as_numbers(given[key], f"backend.{key}") for key in ("workers", "patience")}
        options = cls(**{key: checked(f"backend.{key}", given[key], _TYPES[key]) for key in _TYPES}, client=client)
        if sum(way is not None for way in (options.address, options.cluster, client)) > 1:
            raise InputError("give only one of backend.address, backend.cluster and a Client.")
        if options.address == "":
            raise InputError("backend.address is empty. Give the scheduler's, as in tls://login1:8786.")
        if options.cluster is not None and "_target_" not in options.cluster:
            raise InputError(f"backend.cluster needs a `_target_`, as in {_EXAMPLE}.")
        needed = ["distributed"]
        needed += [] if options.address or client else ["cryptography"]
        needed += ["dask_jobqueue"] if options.cluster else []
        if absent := [name for name in needed if not find_spec(name)]:
            raise InputError(
                f'backend=dask needs {" and ".join(absent)}. In your clone of mcsim, run: pip install ".[dask]"'
            )
        return options

    @property
    def is_local(self) -> bool:
        return self.address is None and self.cluster is None and self.client is None
