"""The parser and the flags that several commands share."""

from argparse import ArgumentParser
from typing import NoReturn

from mcsim.errors import InputError


class Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def add_force(command: ArgumentParser) -> None:
    """For each command that writes through `engine.outputs.Destination`."""
    command.add_argument("--force", action="store_true", help="replace a file that mcsim did not write")
