"""Moments, and the regressions that are built from them."""
