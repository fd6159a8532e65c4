"""Start a live school, and report which robots confirmed.

If the robots have a guard.heartbeat_timeout, this keeps running to send the heartbeat, and Ctrl-C
stops the school.
"""

from __future__ import annotations

import time
from argparse import Namespace
from typing import TYPE_CHECKING

from fish_school.cli.order_options import (
    add_order_arguments,
    addressed_school,
    console_for,
    print_answers,
)
from fish_school.common.errors import InputError, ignore_warning

if TYPE_CHECKING:
    from fish_school.ros.tools.console import OperatorConsole

add_arguments = add_order_arguments


def execute(options: Namespace) -> int:
    """Send the start order. An interruption stops the robots again."""
    from fish_school.control.school.orders import START, STOP, Order
    from fish_school.ros.common.shutdown import ShutdownSignal

    prefix, names = addressed_school(options)
    shutdown = ShutdownSignal()
    with console_for(prefix) as console:
        if options.scenario and not _check_floor(console, options.scenario, options.timeout):
            return print_answers("start", dict.fromkeys(names))

        def interrupted() -> bool:
            return bool(shutdown.reason or console.stop_received)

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
    """Raise InputError if a robot's floor plan or start poses differ from those in `file`.

    The robots cannot detect this if all have the same outdated file. Return whether any robot's
    settings were received within `timeout` (s).
    """
    from fish_school.control.school.safety_settings import difference, floor_settings
    from fish_school.ros.tools.console import SettingsListener
    from fish_school.scenario.loading import load_scenario

    scenario = load_scenario(file, warn=ignore_warning)
    listener = SettingsListener(console.node, console.prefix)
    end = time.monotonic() + timeout
    while not (received := listener.heard(scenario.names)) and time.monotonic() < end:
        console.listen(0.02)
    for name, settings in received.items():
        if problem := difference(file, floor_settings(scenario, settings), name, settings):
            raise InputError(
                f"not started: {problem}. Restart {name} with this file, or leave the file out here"
            )
    return bool(received)
