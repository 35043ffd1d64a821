"""Figures of a summary or of a method's results."""
