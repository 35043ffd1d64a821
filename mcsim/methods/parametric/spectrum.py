"""The spectrum of an ARFIMA model at the Fourier frequencies."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from mcsim.arrays import Floats, Integers
from mcsim.kernels.blas import product
from mcsim.methods.parametric.model import ArfimaModel


def squared_gain(coefficients: Floats, frequencies: Floats) -> Floats:
    """|1 + c_1 z + c_2 z^2 + ...|^2 at z = exp(i lambda), for each row of coefficients."""
    angles = np.outer(np.arange(1, coefficients.shape[1] + 1), frequencies)
    return (1 + product(coefficients, np.cos(angles))) ** 2 + product(coefficients, np.sin(angles)) ** 2


@dataclass(frozen=True)
class ModelSpectrum:
    """The model at the frequencies 2 pi j / n."""

    model: ArfimaModel
    n: int
    j: Integers

    @classmethod
    def of(cls, model: ArfimaModel, n: int) -> "ModelSpectrum":
        """At all Fourier frequencies between 0 and pi but those nearest to a pole."""
        j = np.arange(1, (n - 1) // 2 + 1)
        distances = [np.abs(j - omega * n / (2 * np.pi)) for omega in model.omegas]
        distances += [np.abs((j * period + n / 2) % n - n / 2) / period for period in model.periods]
        return cls(model, n, j[np.min(distances, axis=0) >= (1 - 1e-6) / 2])

    @cached_property
    def frequencies(self) -> Floats:
        return 2 * np.pi * self.j / self.n

    @cached_property
    def of_factors(self) -> Floats:
        """The log of each factor's squared gain at d = 1."""
        bases = [np.sin(period * self.frequencies / 2) for period in self.model.periods]
        bases += [np.cos(self.frequencies) - np.cos(omega) for omega in self.model.omegas]
        return -2 * np.log(2 * np.abs(bases))

    def log_gain(self, parameters: Floats) -> Floats:
        """The log of the whole filter's squared gain, for each row of parameters."""
        d, ar, ma = self.model.split(parameters)
        logs = product(d, self.of_factors)
        if self.model.p or self.model.q:
            logs += np.log(squared_gain(ma, self.frequencies) / squared_gain(-ar, self.frequencies))
        return logs

    def periodogram(self, x: Floats) -> Floats:
        """|DFT|^2 / n of each row."""
        return np.abs(fft.rfft(x)[:, self.j]) ** 2 / self.n
