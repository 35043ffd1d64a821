"""Fourier transforms, and sums over their frequencies."""
