"""Lagrange multiplier tests of a vector of memories, and the estimates and confidence sets that invert them."""
