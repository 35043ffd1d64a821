"""Breaks in one series: in its memory, or in its mean."""
