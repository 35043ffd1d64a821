"""Lagrange multiplier tests of a vector of memories, and the estimates and confidence sets that invert them."""

from mcsim.methods.memory_vector.inversion import confidence_set, dmin
from mcsim.methods.memory_vector.score_tests import bh, lm_fgls, lm_mle

__all__ = ["bh", "confidence_set", "dmin", "lm_fgls", "lm_mle"]
