"""Compute on this machine, in worker processes. A task on a cluster does its share in the same way."""
