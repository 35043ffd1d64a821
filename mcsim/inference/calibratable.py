"""A method as users meet it: with the options `calibrate`, `seed` and `stop_early` around its own.

On one data set, a built-in test of no cointegration is calibrated unless `calibrate=0`. A study evaluates batches, and
so gets the published test unless it asks for draws.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from inspect import Parameter, Signature
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcsim.errors import InputError
from mcsim.inference.calibration import FEWEST_DRAWS, Request, calibrated, default_draws
from mcsim.methods.common import fits
from mcsim.methods.framework.data import as_batch
from mcsim.methods.framework.method import NO_COINTEGRATION, Method, Output, is_in_users_method
from mcsim.methods.framework.result import Result
from mcsim.methods.framework.tuning import Alpha
from mcsim.options import Options, Seed, Within, checked
from mcsim.sampling.batch import Batch
from mcsim.sampling.tails import Tail

Draws = Annotated[int, Within(0, 1_000_000)] | None
_ADDED = (
    Parameter("calibrate", Parameter.KEYWORD_ONLY, default=None, annotation=Draws),
    Parameter("seed", Parameter.KEYWORD_ONLY, default=0, annotation=Seed),
    Parameter("stop_early", Parameter.KEYWORD_ONLY, default=False, annotation=bool),
)
_TAIL = "tail of the calibration"  # among the options, under a name that none can have
# A user's function gets these too only if it names them.
_IF_NAMED = {"seed": Seed, "alpha": Alpha, "stop_early": bool}
NEEDS_NO_CALIBRATION = ("lw_coherence",)  # the null model has one memory for all, which this test does not assume
SLOW_TO_CALIBRATE = ("fcvar_rank",)  # a draw costs it a hundred times what it costs the others
_LEAST_TO_TELL = 50  # in a shorter sample, white noise too can look overdifferenced
_UNCALIBRATED = (
    "The sample is too short to be calibrated, so this is the published p-value, which can be far too small."
)


def _check_memories(batch: Batch) -> None:
    """Raise for a series whose memory lies below the range of every test, and of the null model."""
    for label, series in zip(batch.labels, batch.series, strict=True):
        with np.errstate(all="ignore"):
            d = fits.lw_fit(series, min(int(batch.T**0.75 + 1e-9), batch.T // 2))[0]
        if d <= fits.LW_BOUNDS[0] and batch.T >= _LEAST_TO_TELL:
            raise InputError(
                f"column {label} has a memory of -0.5 or less, where no test of cointegration holds. It may have "
                "been differenced once too often: give the levels."
            )


class Calibration(NamedTuple):
    """How a p-value is to be bootstrapped. Tests with the same calibration can share its draws."""

    draws: int
    seed: int
    stop_early: bool


def calibration_of(options: Mapping[str, Any]) -> Calibration | None:
    """The calibration that a method's options ask for, if any."""
    if not options.get("calibrate"):
        return None
    return Calibration(options["calibrate"], options.get("seed", 0), options.get("stop_early", False))


@dataclass(frozen=True)
class Calibratable(Method):
    own: Method = field(kw_only=True)

    @classmethod
    def around(cls, method: Method) -> "Calibratable":
        return cls(**{each.name: getattr(method, each.name) for each in fields(Method)}, own=method)

    @property
    def can_calibrate(self) -> bool:
        """Whether its null is no cointegration. Its alternative may be cointegration in a part of the sample."""
        return self.hypotheses is not None and self.hypotheses[0].startswith(NO_COINTEGRATION[0])

    @cached_property
    def signature(self) -> Signature:
        own = self.own.signature
        added = [each for each in _ADDED if self.can_calibrate and each.name not in own.parameters]
        return own.replace(parameters=[*own.parameters.values(), *added])

    @cached_property
    def options(self) -> Options:
        return super().options if self.can_calibrate else self.own.options

    def check(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The checked options. They hold `calibrate` only if it asks for draws."""
        if self.is_users:
            return self._check_users(given)
        if given.get("calibrate") and self.name == "verdict":
            raise InputError("verdict has a calibration of its own, whose size is `draws`. Leave out calibrate.")
        if given.get("calibrate") and not self.can_calibrate:
            raise InputError(
                f"{self.name} cannot be calibrated: the bootstrap draws samples without cointegration, so it serves "
                "only a test of that null. Leave out calibrate."
            )
        return {name: value for name, value in self.options.check(given).items() if value or name != "calibrate"}

    def _check_users(self, given: Mapping[str, Any]) -> dict[str, Any]:
        own = {name: value for name, value in given.items() if name != "calibrate"}
        if not (draws := checked("calibrate", given.get("calibrate"), Draws)):
            return self.own.check(own)
        added = {name: checked(name, own[name], kind) for name, kind in _IF_NAMED.items() if name in own}
        added["calibrate"] = draws
        return self.own.check(self._uncalibrated(own | added)) | added

    def _uncalibrated(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options without those that only a calibration reads."""
        unread = _IF_NAMED.keys() - self.own.options.names if calibration_of(options) or not self.is_users else ()
        return {name: value for name, value in options.items() if name not in ("calibrate", _TAIL, *unread)}

    def with_tail(self, options: dict[str, Any], tail: Tail | None) -> dict[str, Any]:
        """The options of a calibration that rejects on this side, as an experiment's own rule does."""
        is_news = tail and calibration_of(options) and tail != self.tail_with(options)
        return options | {_TAIL: tail} if is_news else options

    def request(self, options: Mapping[str, Any]) -> Request:
        alpha = checked("alpha", self.setting("alpha", options) or 0.05, Alpha)
        own = self._uncalibrated(options)
        tail = options.get(_TAIL) or self.tail_with(own)
        calibration = calibration_of(options)
        assert calibration
        return Request(self.own, own, alpha, tail, *calibration)

    def evaluate(self, batch: Batch, options: Mapping[str, Any]) -> Output:
        if calibration_of(options):
            return calibrated([self.request(options)], batch, slice(0, batch.reps))[0]
        return self.own.evaluate(batch, self._uncalibrated(options))

    @property
    def _guards_data(self) -> bool:
        """Whether this is a built-in test of no cointegration that is asked what is true of one data set."""
        return self.can_calibrate and not self.is_users and not is_in_users_method()

    def calibrates_by_default(self, given: Mapping[str, Any]) -> bool:
        """Whether a call on one data set is calibrated unasked. `draws=0` asks for the statistic alone."""
        is_left_open = given.get("calibrate") is None and given.get("draws") != 0
        return is_left_open and self._guards_data and self.name not in NEEDS_NO_CALIBRATION

    def apply(self, data: ArrayLike, given: Mapping[str, Any]) -> Result:
        if not self.calibrates_by_default(given):
            return super().apply(data, given)
        options, batch = self.check(given), as_batch(data)
        self.columns(batch, options)  # whose refusal says more than that of a calibration
        most = FEWEST_DRAWS if self.name in SLOW_TO_CALIBRATE else 999
        draws = default_draws(batch.T, batch.p, self.setting("alpha", options), most)
        result = super().apply(data, {**given, "calibrate": draws})
        if not draws:
            result.warnings.append(_UNCALIBRATED)
        return result

    def result(self, batch: Batch, output: Output, options: Mapping[str, Any]) -> Result:
        if self._guards_data:
            _check_memories(batch)
        is_users_test = calibration_of(options) and not self.hypotheses
        shown = replace(self.own, hypotheses=NO_COINTEGRATION) if is_users_test else self.own
        return shown.result(batch, output, options)
