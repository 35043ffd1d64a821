"""Filters in the time domain: fractional and seasonal differences, autoregressions, volatility."""
