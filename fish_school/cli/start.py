"""Let a live school move. If its scenario asks for a heartbeat, stay and send it."""

from __future__ import annotations

import time
from argparse import Namespace
from typing import TYPE_CHECKING

from fish_school.cli.order_options import (
    add_order_arguments,
    console_for,
    meant_school,
    print_answers,
)
from fish_school.common.errors import InputError, already_said

if TYPE_CHECKING:
    from fish_school.ros.tools.console import OperatorConsole

add_arguments = add_order_arguments


def execute(options: Namespace) -> int:
    """Give the order. An interruption stops the robots again."""
    from fish_school.control.school.orders import START, STOP, Order
    from fish_school.ros.common.shutdown import ShutdownSignal

    prefix, names = meant_school(options)
    shutdown = ShutdownSignal()
    with console_for(prefix) as console:
        if options.scenario and not _check_floor(console, options.scenario, options.timeout):
            return print_answers("start", dict.fromkeys(names))

        def interrupted() -> bool:
            return bool(shutdown.reason or console.stop_heard)

        order = Order(START, addressees=names)
        answers = console.send_order(order, names, options.timeout, interrupted)
        code = print_answers("start", answers)
        obeyed = (status for status in answers.values() if status and not status.order_refusal)
        if any(float(status.heartbeat_timeout) for status in obeyed):
            print("sending the heartbeat; Ctrl-C stops the school", flush=True)
            while not interrupted():
                console.send_heartbeat()
                console.listen(0.05)
        if interrupted():
            return print_answers("stop", console.send_order(Order(STOP), names, options.timeout))
    return code


def _check_floor(console: OperatorConsole, file: str, timeout: float) -> bool:
    """Refuse to start robots that all agree with one another, but on an older floor plan or marks.

    Return whether any robot has told its settings within the `timeout` (s).
    """
    from fish_school.control.school.safety_settings import difference, floor_settings
    from fish_school.ros.tools.console import SettingsListener
    from fish_school.scenario.loading import load_scenario

    scenario = load_scenario(file, warn=already_said)
    listener = SettingsListener(console.node, console.prefix)
    end = time.monotonic() + timeout
    while not (heard := listener.heard(scenario.names)) and time.monotonic() < end:
        console.listen(0.02)
    for name, settings in heard.items():
        if problem := difference(file, floor_settings(scenario, settings), name, settings):
            raise InputError(
                f"not started: {problem}. Restart {name} with this file, or leave the file out here"
            )
    return bool(heard)
