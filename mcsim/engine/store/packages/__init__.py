"""Replication packages: the files of the user that a run keeps, and the zip that repeats the run."""
