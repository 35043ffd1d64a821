"""The course of a run, a multirun and a replay, and the status of a folder. `runner` leads a run."""
