"""The command line. Each command imports what it needs when it runs, so that `--help` is quick."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Mapping, Sequence
from typing import TextIO

from mcsim import __version__
from mcsim.cli import catalog, export, questions, reading, replay, reports, running, starter, status, testing
from mcsim.cli.flags import Parser
from mcsim.engine.interrupts import insisting_on_ctrl_c
from mcsim.engine.progress import notice
from mcsim.errors import InputError, is_resource_error, unknown


def command_parsers() -> tuple[argparse.ArgumentParser, Mapping[str, argparse.ArgumentParser]]:
    """The whole parser, and that of each command."""
    parser = Parser(prog="mcsim", description="Monte Carlo experiments and tests for fractional cointegration.")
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


def _command(arguments: Sequence[str]) -> int:
    try:
        with insisting_on_ctrl_c():
            options = _parse(arguments)
            return int(options.command(options) or 0)
    finally:
        sys.stdout.flush()


def _empty(stream: TextIO) -> None:
    """Drop what cannot be written, or Python would try again as it exits, and complain."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. A user's mistake gives a message and the exit code 2."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if arguments is None:  # the process is ours, and searching the libraries' objects for garbage slows a short command
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    try:
        return _command(sys.argv[1:] if arguments is None else arguments)
    except InputError as error:
        notice(f"mcsim: {error}")
    except KeyboardInterrupt:
        notice("\nmcsim: interrupted. What is finished is kept, and the same command goes on from it.")
        return 130
    except MemoryError as error:
        detail = f" ({error})" if str(error) else ""
        notice(f"mcsim: there is too little memory{detail}. Allow more, or lower T or n_jobs.")
    except BrokenPipeError:  # as in `mcsim compare DIR | head`
        return 0
    except OSError as error:
        if not is_resource_error(error):
            raise
        where = error.filename or "the output"
        notice(f"mcsim: cannot use {where}: {error.strerror}. Mend that, and give the command again.")
    finally:
        for stream in (sys.stdout, sys.stderr):
            _empty(stream)
    return 2
