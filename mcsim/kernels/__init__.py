"""Numba kernels. Each row of an array is one replication, and time or frequency is the last axis."""
