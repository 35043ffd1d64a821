"""What the page of a user's series shows beyond single numbers: memory by bandwidth, and coherence by frequency."""

import numpy as np

from mcsim.arrays import Floats, Integers
from mcsim.methods.cointegration.coherence import shocks_of
from mcsim.methods.common import transforms
from mcsim.methods.framework.data import as_batch
from mcsim.methods.long_memory.one_answer import best_fit
from mcsim.sampling.batch import Series

_BANDWIDTHS = 24


def memory_by_bandwidth(x: Floats) -> tuple[Integers, Floats, Floats]:
    """Bandwidths from T^0.45 to T^0.8, `memory` at each, and the half-width of its 95% interval."""
    T, series = len(x), Series(x[None])
    bandwidths = np.unique(np.clip(T ** np.linspace(0.45, 0.8, _BANDWIDTHS), 3, (T - 1) // 2).astype(np.int64))
    d, se = np.hstack([best_fit(series, int(m)) for m in bandwidths])
    return bandwidths, d, 1.96 * se


def coherence(data: Floats) -> tuple[Floats, Floats]:
    """Frequencies, and the squared coherence of y with the other series, each filtered as by `lw_coherence`.

    Each point is from a band of Fourier frequencies of its own. The bands widen with the frequency.
    """
    batch = as_batch(data)
    last, narrowest = (batch.T - 1) // 2, min(3 * batch.p + 2, batch.T // 4)
    edges = [0]
    while edges[-1] + 2 * (width := max(narrowest, edges[-1] // 3)) <= last:
        edges.append(edges[-1] + width)
    w = transforms.fouriers([shocks_of(series) for series in batch.series], last)[:, 0]
    if not np.isfinite(w).all():  # a straight line has no shocks
        return np.empty(0), np.empty(0)
    spectra = np.array([band @ band.conj().T for band in np.split(w, edges[1:], axis=1)])
    unexplained = 1 / (spectra[:, 0, 0] * np.linalg.pinv(spectra)[:, 0, 0]).real
    frequencies = [band.mean() for band in np.split(transforms.frequencies(batch.T, last), edges[1:])]
    return np.array(frequencies), 1 - unexplained
