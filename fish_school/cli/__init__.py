"""The `fish-school` command.

Each subcommand is a module with `add_arguments` and `execute`. Its docstring is its `--help`
text. It imports numpy, scipy, matplotlib and rclpy inside `execute`, so that `--help` is fast.
"""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence

from fish_school import __version__
from fish_school.cli import (
    analyze,
    doctor,
    drop,
    goto,
    locate,
    reproduce,
    rules,
    run,
    shape,
    sim,
    start,
    stop,
    sweep,
    world,
    zero,
)
from fish_school.common.errors import InputError
from fish_school.common.failures import FAILURES, describe_failure

_COMMANDS = (
    sim,
    run,
    start,
    stop,
    goto,
    shape,
    zero,
    locate,
    drop,
    doctor,
    world,
    analyze,
    sweep,
    reproduce,
    rules,
)


def _parse(parser: argparse.ArgumentParser, arguments: Sequence[str] | None) -> argparse.Namespace:
    """Accept an optional SCENARIO even after a flag, which argparse does only from Python 3.13."""
    options, rest = parser.parse_known_args(arguments)
    if len(rest) == 1 and not rest[0].startswith("-") and getattr(options, "scenario", "") is None:
        options.scenario = rest[0]
        return options
    return parser.parse_args(arguments)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a subcommand. Return 0 on success, 2 on bad input and 1 on any other failure."""
    parser = argparse.ArgumentParser(
        prog="fish-school",
        description="Differential-drive robots that move as a school of fish.",
        epilog="Begin with `fish-school sim`, which needs no ROS. "
        "`fish-school COMMAND --help` lists a command's options.",
    )
    parser.add_argument("--version", action="version", version=f"fish-school {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in _COMMANDS:
        summary = (command.__doc__ or "").splitlines()[0]
        name = command.__name__.rpartition(".")[2]
        # Abbreviations would break as soon as a new flag shared their prefix.
        subparser = subparsers.add_parser(
            name, help=summary, description=command.__doc__, allow_abbrev=False
        )
        command.add_arguments(subparser)
        subparser.set_defaults(execute=command.execute)
    options = _parse(parser, arguments)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda text, *_, **__: print(
                f"fish-school: {text}", file=sys.stderr
            )
            code = int(options.execute(options))
        sys.stdout.flush()
        return code
    except InputError as error:
        print(f"fish-school: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except FAILURES as error:
        if not isinstance(error, BrokenPipeError):  # as after `| head`
            print(f"fish-school: {describe_failure(error)}", file=sys.stderr)
        _drop_unwritable_output()
        return 1


def _drop_unwritable_output() -> None:
    """Discard buffered output if stdout is broken, or Python would fail on it again at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
