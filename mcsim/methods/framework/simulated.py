"""P-values and critical values from a null law simulated at the user's T and options."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from mcsim.arrays import Floats, Integers, Mask
from mcsim.methods.common.decisions import decision
from mcsim.methods.framework.method import Output
from mcsim.sampling.null_law import Simulation, upper_tail
from mcsim.sampling.streams import Stream


def outside(d: Floats, bounds: tuple[float, float]) -> dict[str, Mask]:
    """The warning for a memory at which the null law is not known."""
    message = (
        f"d is outside [{bounds[0]:g}, {bounds[1]:g}], where the null law is known. The nearest end was used, "
        "so the p-value is not reliable."
    )
    return {message: (d < bounds[0]) | (d > bounds[1])}


@dataclass(frozen=True)
class NullLaw:
    """The law of `statistic(batch, **options)` on samples of length T from `process(**parameters)`.

    `statistic` is a module-level function, and the options and parameters are plain data. Laws with the same
    process, T and seed are computed from the same batches in a run, so they share what is `@shared`.
    """

    statistic: Callable[..., Floats]
    options: Mapping[str, Any]
    process: Callable[..., Floats]
    parameters: Mapping[str, Any]
    T: int
    draws: int
    seed: int
    tail: Literal["upper", "lower"] = "upper"
    tells_d: bool = False  # whether the statistic gets the process's d as a further option

    def test(self, observed: Floats, alpha: float) -> Output:
        """The test of each observed statistic. With no draws it is the statistic alone."""
        if not self.draws:
            return Output({"statistic": observed})
        ordered = self._ordered(self.parameters)
        return self._decide(observed, lambda k: ordered[k], alpha)

    def test_at(self, observed: Floats, d: Floats, memories: Sequence[float], alpha: float) -> Output:
        """The test when the law depends on the process's d, which each replication has estimated.

        The law is simulated at the ascending `memories`, from the same shocks, and each order statistic is
        linear between them. One sample needs two of them; an empty batch asks for all, to tell a run of them.
        """
        if not self.draws:
            return Output({"statistic": observed})
        position = np.interp(np.nan_to_num(d), memories, np.arange(len(memories)))
        left, right = np.floor(position).astype(np.int64), np.ceil(position).astype(np.int64)
        nodes = np.union1d(left, right) if d.size else np.arange(len(memories))
        ordered = np.array([self._ordered({**self.parameters, "d": memories[node]}) for node in nodes])
        weight, left, right = position - left, np.searchsorted(nodes, left), np.searchsorted(nodes, right)
        output = self._decide(observed, lambda k: (1 - weight) * ordered[left, k] + weight * ordered[right, k], alpha)
        output.warnings |= outside(d, (memories[0], memories[-1]))
        return output

    @property
    def _sign(self) -> int:
        return 1 if self.tail == "upper" else -1

    def _ordered(self, parameters: Mapping[str, Any]) -> Floats:
        """The draws, from the least extreme to the most. An undefined one counts against rejection."""
        stream = Stream(self.process, self.T, parameters, f"null {self.seed}", share_shocks=("d",))
        options = {**self.options, "d": parameters["d"]} if self.tells_d else self.options
        ordered = Simulation(self.statistic, options, stream, self.draws).ordered()
        defined = int(np.searchsorted(ordered, np.nan))
        values = ordered[:defined][:: self._sign]  # a view: a run asks for it in every block
        return values if defined == self.draws else np.append(values, np.full(self.draws - defined, self._sign * 1e300))

    def _decide(self, observed: Floats, order_statistic: Callable[[Integers], Floats], alpha: float) -> Output:
        sign = self._sign
        pvalue, critical_value = upper_tail(sign * observed, lambda k: sign * order_statistic(k), self.draws, alpha)
        values = decision(observed, pvalue, sign * critical_value, alpha)
        return Output({**values, "draws": self.draws, "null_T": self.T})
