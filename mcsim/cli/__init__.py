"""The command line. Each command imports what it needs when it runs, so that `--help` is quick."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Mapping, Sequence
from typing import NoReturn

from mcsim import __version__
from mcsim.cli import catalog, export, questions, reading, replay, reports, running, starter, status, testing
from mcsim.errors import InputError, unknown


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def command_parsers() -> tuple[argparse.ArgumentParser, Mapping[str, argparse.ArgumentParser]]:
    """The whole parser, and that of each command."""
    parser = _Parser(prog="mcsim", description="Monte Carlo experiments and tests for fractional cointegration.")
    parser.add_argument("--version", action="version", version=f"mcsim {__version__}")
    parser.set_defaults(command=lambda _: parser.print_help())
    commands = parser.add_subparsers(metavar="COMMAND")
    for group in (catalog, starter, running, status, replay, reports, questions, export, reading, testing):
        group.add_commands(commands)
    return parser, commands.choices


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser, commands = command_parsers()
    if arguments and not arguments[0].startswith("-") and arguments[0] not in commands:
        raise unknown("command", arguments[0], commands)
    if arguments and arguments[0] in commands:  # a flag may stand among the overrides
        return commands[arguments[0]].parse_intermixed_args(arguments[1:])
    return parser.parse_args(arguments)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. A user's mistake gives a message and the exit code 2."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if arguments is None:  # the process is ours, and searching the libraries' objects for garbage slows a short command
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    try:
        options = _parse(sys.argv[1:] if arguments is None else arguments)
        code = options.command(options) or 0
        sys.stdout.flush()
    except InputError as error:
        print(f"mcsim: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(
            "\nmcsim: interrupted. What is finished is kept, and the same command goes on from it.",
            file=sys.stderr,
        )
        return 130
    except BrokenPipeError:  # as in `mcsim compare DIR | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return int(code)
