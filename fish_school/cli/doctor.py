"""Check the live ROS graph against a scenario, and name the settings to change."""

from argparse import ArgumentParser, Namespace

from fish_school.cli.options import add_namespace, add_scenario, overrides


def add_arguments(parser: ArgumentParser) -> None:
    """Add this command's arguments."""
    add_scenario(parser)
    add_namespace(parser)


def execute(options: Namespace) -> int:
    """Print each controller's state and each problem. Exit with 1 if there is a problem."""
    from fish_school.ros.launching.plan import require_rclpy
    from fish_school.scenario.loading import load_scenario

    scenario = load_scenario(options.scenario, overrides(options))
    require_rclpy()
    from fish_school.ros.tools.console import open_console
    from fish_school.ros.tools.doctor import Doctor

    with open_console(scenario.prefix) as console:
        doctor = Doctor(console, scenario)
        problems, notes = doctor.examine(), list(doctor.notes())
    for name in scenario.names:
        print(f"{name}: {console.statuses.get(name, 'no controller is running')}")
    print(
        "",
        *(f"NOTE {note}" for note in notes),
        *(f"PROBLEM {problem}" for problem in problems),
        sep="\n",
    )
    print(f"{len(problems)} problem(s)" if problems else "no problems found")
    return 1 if problems else 0
