"""The SDF model of a differential-drive robot, sized from its base, for either Gazebo."""

import cmath
import math

from fish_school.common.colours import robot_colour
from fish_school.gazebo import sdf
from fish_school.gazebo.sdf import Element
from fish_school.scenario.bases import Base
from fish_school.scenario.robot import Robot
from fish_school.sim.robots import lidar

CHASSIS, LIDAR = "base_footprint", "lidar"
LEFT_JOINT, RIGHT_JOINT = "left_wheel_joint", "right_wheel_joint"

_DARK, _WHITE = (0.02, 0.02, 0.02), (1.0, 1.0, 1.0)


def mass(base: Base) -> float:
    """Return the chassis's mass (kg), which scales with its footprint; a Burger's is about 1."""
    return 65 * base.radius**2


def add_body(world: Element, robot: Robot, number: int) -> Element:
    """Add a robot at its start pose. Its origin is on the floor, under the middle of the axle."""
    start = sdf.pose(robot.x, robot.y, yaw=math.radians(robot.heading_deg))
    model = sdf.add(world, "model", {"pose": start}, name=robot.name)
    red, green, blue = robot_colour(number)
    _add_chassis(model, robot.base, (red**2, green**2, blue**2))  # a material's light is linear
    _add_wheel(model, robot.base, LEFT_JOINT, +1)
    _add_wheel(model, robot.base, RIGHT_JOINT, -1)
    return model


def add_lidar(model: Element, base: Base, kind: str, block: str) -> Element:
    """Add a sensor with the built-in simulator's lidar parameters, and return it.

    `kind` is the sensor's SDF type, and `block` is the tag that holds the parameters.
    """
    (chassis,) = model.findall(f"link[@name='{CHASSIS}']")
    at = sdf.pose(base.lidar_x, 0, lidar_height(base), yaw=math.radians(base.lidar_yaw_deg))
    # Harmonic renders a cube, and a beam exactly on its edge may see what lies a quarter turn away.
    first, *_, last = (lidar.ANGLES + lidar.ANGLES[1] / 2).tolist()
    beams = {"samples": len(lidar.ANGLES), "min_angle": first, "max_angle": last}
    reach = {"min": lidar.LIMITS[0], "max": lidar.LIMITS[1], "resolution": 0.01}
    noise = {"type": "gaussian", "mean": 0, "stddev": base.lidar_noise}
    content = {"pose": at, "always_on": True, "update_rate": 1 / lidar.PERIOD}
    content |= {block: {"scan": {"horizontal": beams}, "range": reach, "noise": noise}}
    return sdf.add(chassis, "sensor", content, name=LIDAR, type=kind)


def shell_top(base: Base) -> float:
    """Return the height (m) of the top of the chassis above the floor."""
    return 2.5 * base.wheel_radius


def lidar_height(base: Base) -> float:
    """Return the height (m) of the lidar's beams above the floor."""
    return max(base.lidar_height, shell_top(base) + 0.02)


def _add_inertia(link: Element, at: tuple[float, ...], kg: float, ixx: float, izz: float) -> None:
    inertia = {"ixx": ixx, "iyy": ixx, "izz": izz, "ixy": 0, "ixz": 0, "iyz": 0}
    sdf.add(link, "inertial", {"pose": at, "mass": kg, "inertia": inertia})


def _add_chassis(model: Element, base: Base, colour: sdf.Colour) -> None:
    link = sdf.add(model, "link", name=CHASSIS)
    radius, clearance, top, kg = base.radius, base.wheel_radius / 2, shell_top(base), mass(base)
    height = top - clearance
    # Low and a little behind the axle: the body rests on its caster, with most load on the wheels.
    centre_of_mass = sdf.pose(-0.1 * radius, 0, base.wheel_radius)
    _add_inertia(
        link, centre_of_mass, kg, kg * (3 * radius**2 + height**2) / 12, kg * radius**2 / 2
    )
    # Exactly the guard's footprint, so that a contact in Gazebo is a contact in the measures.
    shell = sdf.cylinder(radius, height)
    sdf.add_solid(link, "shell", shell, sdf.pose(z=clearance + height / 2), colour)
    _add_arrow(link, radius, max(top, _tower_top(base)) if base.scan_topic else top)
    # Frictionless spheres model the casters. The front one touches only under hard braking.
    for name, side, lift in [("caster", -1, 0.0), ("skid", +1, 0.002)]:
        at = sdf.pose(side * 0.75 * radius, 0, clearance + lift)
        sdf.add_collision(link, name, sdf.sphere(clearance), at, friction=0)
    if base.scan_topic:
        _add_tower(link, base, colour)


def _tower_top(base: Base) -> float:
    return min(base.body_height, lidar_height(base) - 0.02)


def _add_arrow(link: Element, radius: float, top: float) -> None:
    """Draw a chevron that points ahead. Its arms pass on either side of the lidar."""
    length, width, slant = 1.25 * radius, 0.28 * radius, math.radians(38)
    for name, side in [("arrow_left", +1), ("arrow_right", -1)]:
        middle = 0.8 * radius - cmath.rect(length / 2 - width / 4, -side * slant)
        at = sdf.pose(middle.real, middle.imag, top + 0.002, yaw=-side * slant)
        sdf.add_visual(link, name, sdf.box(length, width, 0.004), at, _WHITE)


def _add_tower(link: Element, base: Base, colour: sdf.Colour) -> None:
    """Add the parts above the chassis that peers' lidars see, as in the built-in simulator."""
    bottom, beams = shell_top(base), lidar_height(base)
    parts = [
        ("tower", base.wheel_separation, _tower_top(base), colour),
        ("lidar_puck", base.turret_width, beams + lidar.TURRET_ABOVE_BEAMS, _DARK),
    ]
    for name, width, top, paint in parts:
        radius = min(width / 2, base.radius - abs(base.lidar_x))  # within the guard's disc
        if radius > 0 and top > bottom:
            at = sdf.pose(base.lidar_x, 0, (bottom + top) / 2)
            sdf.add_solid(link, name, sdf.cylinder(radius, top - bottom), at, paint)


def _add_wheel(model: Element, base: Base, joint: str, side: int) -> None:
    name, radius, kg = joint.removesuffix("_joint"), base.wheel_radius, mass(base) / 4
    link = sdf.add(
        model, "link", {"pose": sdf.pose(0, side * base.wheel_separation / 2, radius)}, name=name
    )
    moment = 0.4 * kg * radius**2
    _add_inertia(link, sdf.pose(), kg, moment, moment)
    # A sphere, because a cylinder touches the floor at its rims and turns the robot 10% too slowly.
    sdf.add_collision(link, "tyre", sdf.sphere(radius), sdf.pose())
    sdf.add_visual(
        link, "tyre", sdf.cylinder(radius, radius / 2), sdf.pose(roll=math.pi / 2), _DARK
    )
    content = {"parent": CHASSIS, "child": name, "axis": {"xyz": (0, 1, 0)}}
    sdf.add(model, "joint", content, name=joint, type="revolute")
