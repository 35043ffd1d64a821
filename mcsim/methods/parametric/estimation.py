"""The fit of one ARFIMA model: the highest of the peaks, and its standard errors."""

from dataclasses import replace

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.methods.parametric.climbing import best_of_each, derivatives, descend
from mcsim.methods.parametric.design import Orthonormal
from mcsim.methods.parametric.likelihoods import ArfimaLikelihood
from mcsim.methods.parametric.model import ArfimaFit, ArfimaModel
from mcsim.methods.parametric.spectrum import ModelSpectrum
from mcsim.methods.parametric.starts import starts

RIVAL_LOGLIK, RIVAL_DISTANCE = 2.0, 0.2
_AT_ONCE = 2**16  # samples times dates


def _information(spectrum: ModelSpectrum, points: Floats) -> Floats:
    """About the Hessian of the deviance at these points of the box: Whittle's, plus a little on the diagonal."""
    model, step = spectrum.model, 1e-6
    thinned = replace(spectrum, j=spectrum.j[:: 1 + spectrum.j.size // 256])
    moved = points[:, None] + step * np.eye(model.size + 1, model.size)
    logs = thinned.log_gain(model.parameters(moved.reshape(-1, model.size))).reshape(*moved.shape[:2], thinned.j.size)
    scores = (logs[:, :-1] - logs[:, -1:]) / step
    scores -= scores.mean(axis=2, keepdims=True)
    return spectrum.n / thinned.j.size * scores @ scores.mT + 4 * np.eye(model.size)


def peaks_from(likelihood: ArfimaLikelihood, points: Floats, samples: Integers) -> tuple[Floats, Floats]:
    """The peak that each start leads to, as a point of the box, and its deviance."""
    model = likelihood.model

    def deviance(at: Floats, of: Integers) -> Floats:
        return likelihood.deviance(model.parameters(at), of)

    return descend(deviance, points, samples, _information(likelihood.spectrum, points), *model.box())


def _polished(likelihood: ArfimaLikelihood, parameters: Floats, samples: Integers) -> tuple[Floats, Floats]:
    """Inner peaks after a last step of Newton's method, and their standard errors."""
    slope, hessian = derivatives(likelihood.deviance, parameters, samples)
    curvatures, axes = np.linalg.eigh(np.where(np.isfinite(hessian).all(axis=(1, 2), keepdims=True), hessian, 0.0))
    inverse = axes / np.where(curvatures > 0, curvatures, np.nan)[:, None] @ axes.mT
    step = -np.vecdot(inverse, slope[:, None])
    is_short = np.abs(step).max(axis=1, keepdims=True) < 5e-4  # so it keeps d below 1/2, and the roots below 1
    return np.where(is_short, parameters + step, parameters), np.sqrt(2 * np.diagonal(inverse, axis1=1, axis2=2))


def _fit_group(model: ArfimaModel, data: Orthonormal) -> ArfimaFit:
    likelihood, reps = ArfimaLikelihood(model, data.basis), len(data.basis)
    points, samples = starts(likelihood.spectrum, data.basis[:, -1])
    points, deviances = peaks_from(likelihood, points, samples)
    best = best_of_each(deviances, samples)

    d = model.split(points)[0]
    is_rival = np.abs(d - d[best][samples]).max(axis=1) > RIVAL_DISTANCE
    is_rival &= deviances < deviances[best][samples] + 2 * RIVAL_LOGLIK
    second = best_of_each(np.where(is_rival, deviances, np.inf), samples)
    rival = np.where(is_rival[second, None], d[second], np.nan)

    lower, upper = model.box()
    is_on_bound = np.minimum(points[best] - lower, upper - points[best]).min(axis=1) < 1e-6
    parameters, se = model.parameters(points[best]), np.full((reps, model.size), np.nan)
    inner = np.flatnonzero(~is_on_bound)
    parameters[inner], se[inner] = _polished(likelihood, parameters[inner], inner)

    rest = likelihood.concentrated(parameters)
    coefficients, se_coefficients = data.coefficients(rest.coefficients, rest.covariance)
    sigma2, loglik = rest.sigma2 * data.unit**2, rest.loglik - rest.observations * np.log(data.unit)
    return ArfimaFit(parameters, se, coefficients, se_coefficients, sigma2, loglik, is_on_bound, rival)


def fit_model(model: ArfimaModel, data: Orthonormal) -> ArfimaFit:
    """The fit to every sample. They are taken in groups, so that the scans of many need no more memory."""
    reps, _, n = data.basis.shape
    size = max(_AT_ONCE // max(n, 256), 1)
    groups = (Orthonormal(*(part[start : start + size] for part in data)) for start in range(0, max(reps, 1), size))
    return ArfimaFit(*map(np.concatenate, zip(*(_fit_group(model, group) for group in groups), strict=True)))
