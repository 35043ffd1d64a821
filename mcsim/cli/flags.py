"""Flags that several commands share."""

from argparse import ArgumentParser


def add_force(command: ArgumentParser) -> None:
    """For each command that writes through `engine.outputs.Destination`."""
    command.add_argument("--force", action="store_true", help="replace a file that mcsim did not write")
