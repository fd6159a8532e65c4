"""Change a live school's formation, and report which robots confirmed.

A stopped school stays stopped until `fish-school start`. Exits with 2 if a robot refuses the shape.
"""

from argparse import ArgumentParser, Namespace

from fish_school.cli.order_options import (
    add_order_arguments,
    addressed_school,
    any_refused,
    console_for,
    metres,
    print_answers,
)
from fish_school.common.errors import InputError, suggest


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument(
        "name",
        type=str.lower,
        metavar="NAME",
        help="line, column, wedge, ring or grid; custom for the scenario's formation.points; "
        "or none to return to the schooling rule",
    )
    add_order_arguments(parser)
    parser.add_argument(
        "--spacing",
        type=metres,
        metavar="M",
        help="distance between neighbouring slots, in m (default: formation.spacing)",
    )


def execute(options: Namespace) -> int:
    """Send the shape order."""
    from fish_school.control.school.orders import SHAPE, Order
    from fish_school.scenario.formation import SHAPE_NAMES

    if options.name not in SHAPE_NAMES:
        raise InputError(
            f"there is no shape {options.name!r}; {suggest(options.name, SHAPE_NAMES)}"
        )
    prefix, names = addressed_school(options)
    argument = options.name if options.spacing is None else f"{options.name} {options.spacing!r}"
    with console_for(prefix) as console:
        answers = console.send_order(
            Order(SHAPE, argument, addressees=names), names, options.timeout
        )
        code = print_answers(SHAPE, answers)
    return 2 if any_refused(answers) else code
