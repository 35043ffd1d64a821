"""A method as users meet it: with the options `calibrate`, `seed` and `stop_early` around its own."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from inspect import Parameter, Signature
from typing import Annotated, Any, NamedTuple

from numpy.typing import ArrayLike

from mcsim.errors import InputError
from mcsim.inference.calibration import Request, calibrated
from mcsim.methods.framework.method import NO_COINTEGRATION, Method, Output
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

    def result(self, data: ArrayLike, batch: Batch, output: Output, options: Mapping[str, Any]) -> Result:
        is_users_test = calibration_of(options) and not self.hypotheses
        shown = replace(self.own, hypotheses=NO_COINTEGRATION) if is_users_test else self.own
        return shown.result(data, batch, output, options)
