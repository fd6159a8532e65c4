"""List the installed schooling rules and their settings."""

import inspect
from argparse import ArgumentParser, Namespace

from fish_school.common.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument(
        "names",
        nargs="*",
        metavar="RULE",
        help="rules to list, by name or as module:Class (default: all)",
    )


def execute(options: Namespace) -> int:
    """Print each rule. A plugin that cannot be loaded does not hide the others."""
    from fish_school.common.settings_table import settings_table
    from fish_school.rules.registry import find_rule, installed_rules

    for name in options.names or installed_rules():
        try:
            rule = find_rule(name)
        except InputError as error:
            if options.names:
                raise
            print(f"{name}: broken: {error}\n")
            continue
        print(f"{name}: {(inspect.getdoc(rule) or '?').splitlines()[0]}")
        for key, default, unit, allowed, meaning in settings_table(rule):
            setting = f"{key}: {default} {unit}"
            print(f"  {setting:<32} {meaning}" + (f" ({allowed})" if allowed else ""))
        print()
    return 0
