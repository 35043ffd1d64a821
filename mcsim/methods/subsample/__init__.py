"""Tests for cointegration in some stretch of the sample, and the dates of its breaks."""

from mcsim.methods.subsample.break_dates import break_point, sequential_breaks
from mcsim.methods.subsample.harmonic import (
    hb_backward,
    hb_forward,
    hb_full,
    hb_rolling,
    hb_rolling_star,
    hb_split,
    hb_split_star,
)
from mcsim.methods.subsample.partial_sums import (
    wwc_backward,
    wwc_forward,
    wwc_full,
    wwc_rolling,
    wwc_rolling_star,
    wwc_split,
    wwc_split_star,
)

__all__ = [
    "break_point",
    "hb_backward",
    "hb_forward",
    "hb_full",
    "hb_rolling",
    "hb_rolling_star",
    "hb_split",
    "hb_split_star",
    "sequential_breaks",
    "wwc_backward",
    "wwc_forward",
    "wwc_full",
    "wwc_rolling",
    "wwc_rolling_star",
    "wwc_split",
    "wwc_split_star",
]
