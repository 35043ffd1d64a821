"""Tests of no cointegration in the whole sample, and estimates of its rank and vector."""
