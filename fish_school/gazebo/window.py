"""What Gazebo's window opens on: the whole of a room, or the first robot on an open floor."""

import cmath
import math
from collections.abc import Sequence
from typing import Any

from fish_school.gazebo import CLASSIC, modern, sdf
from fish_school.gazebo.sdf import Element
from fish_school.scenario.model import Scenario
from fish_school.scenario.robot import Robot

_FIELD_OF_VIEW_DEG = 60  # horizontal; Classic's own
_ASPECT = 16 / 9  # of the widest window that still shows everything
_ROOM_PITCH, _CHASE_PITCH = math.radians(58), math.radians(50)
_MARGIN = 0.5  # m
_VIEW = "3D View"
_MIN_CHASE_DISTANCE = 4.0  # m
_CHASE_GAIN = 0.03  # of the remaining way, in each frame

# Up to Harmonic, a world that names any plugin of the window gets no others. These are the stock
# ones that have no panel.
_HIDDEN_PLUGINS = (
    "EntityContextMenuPlugin",
    "GzSceneManager",
    "InteractiveViewControl",
    "MarkerManager",
    "SelectEntities",
    "Spawn",
    "VisualizationCapabilities",
)


def add_window(world: Element, scenario: Scenario, robots: Sequence[Robot], flavour: str) -> None:
    """Set the camera, unless a user's own world already does so for this Gazebo."""
    if world.find("gui/camera" if flavour == CLASSIC else "gui/plugin") is not None:
        return
    gui = next(world.iterfind("gui"), None)
    gui = sdf.add(world, "gui") if gui is None else gui
    first, chase = robots[0], _chase_offset(robots)
    if room := scenario.world.floor.bounds:
        pose, target = _overview(*room), None
    else:
        heading = math.radians(first.heading_deg)
        at = complex(first.x, first.y) + cmath.rect(chase[0], heading)
        pose, target = (at.real, at.imag, chase[2], 0, _CHASE_PITCH, heading), first.name
    if flavour == CLASSIC:
        tracking = {"name": target, "static": True, "use_model_frame": True, "xyz": chase}
        content = {"pose": pose, "track_visual": [tracking] if target else []}
        sdf.add(gui, "camera", content, name="user_camera")
    elif target:
        _add_plugins(gui, pose, {"follow_target": target, "follow_offset": chase})
        _switch_following_on(world)
    else:
        _add_plugins(gui, pose, {})


def _overview(xmin: float, ymin: float, xmax: float, ymax: float) -> tuple[float, ...]:
    """Return the nearest pose, south of a room, from which all its corners are in view."""
    low, high = complex(xmin, ymin), complex(xmax, ymax)
    centre, half = (low + high) / 2, (high - low) / 2 + complex(_MARGIN, _MARGIN)
    across = math.tan(math.radians(_FIELD_OF_VIEW_DEG / 2))
    sin, cos = math.sin(_ROOM_PITCH), math.cos(_ROOM_PITCH)
    # The near corners are the first to leave the picture, at its sides or at its foot.
    distance = half.imag * cos + max(half.real, half.imag * sin * _ASPECT) / across
    return centre.real, centre.imag - distance * cos, distance * sin, 0, _ROOM_PITCH, math.pi / 2


def _chase_offset(robots: Sequence[Robot]) -> tuple[float, float, float]:
    """Return where the camera is (m) in the first robot's frame, to see the school around it."""
    first, *others = (complex(robot.x, robot.y) for robot in robots)
    reach = max((abs(each - first) for each in others), default=0) + _MARGIN
    distance = max(_MIN_CHASE_DISTANCE, 2.2 * reach)
    return -distance * math.cos(_CHASE_PITCH), 0, distance * math.sin(_CHASE_PITCH)


def _switch_following_on(world: Element) -> None:
    """Answer a window that is idle: its own settings can name a target, but not the mode.

    The answer names no target, so the Escape key, which forgets it, still frees the camera.
    """
    trigger, kind = modern.add_system(world, "TriggeredPublisher"), "gz.msgs.CameraTrack"
    idle = sdf.add(trigger, "input", type=kind, topic="/gui/currently_tracked")
    sdf.add(idle, "match", "NONE", field="track_mode")
    order = f"track_mode: FOLLOW, follow_pgain: {_CHASE_GAIN}, track_pgain: {_CHASE_GAIN}"
    sdf.add(trigger, "output", order, type=kind, topic="/gui/track")


def _add_plugins(gui: Element, pose: tuple[float, ...], tracking: dict[str, Any]) -> None:
    scene = {"engine": "ogre2", "scene": "scene", "camera_pose": pose}
    _add_plugin(gui, "MinimalScene", scene | {"horizontal_fov": _FIELD_OF_VIEW_DEG}, None)
    _add_plugin(gui, "CameraTracking", tracking, (5, 5))
    for name in _HIDDEN_PLUGINS:
        _add_plugin(gui, name, {}, (5, 5))
    buttons = {"play_pause": True, "step": True, "use_event": True}
    _add_plugin(gui, "WorldControl", buttons, (170, 72), side="left")
    clocks = {"sim_time": True, "real_time": True, "real_time_factor": True}
    _add_plugin(gui, "WorldStats", clocks, (290, 110), side="right")


def _add_plugin(
    gui: Element, name: str, tags: dict[str, Any], size: tuple[int, int] | None, side: str = ""
) -> None:
    """Add a card that floats with a `size` (pixels), at the foot of one `side`, or else docks."""
    card = sdf.add(sdf.add(gui, "plugin", tags, name=name, filename=name), "gz-gui")
    sdf.add(card, "title", name if size else _VIEW)
    sdf.add(card, "property", False, key="showTitleBar", type="bool")
    sdf.add(card, "property", "floating" if size else "docked", key="state", type="string")
    if size:
        sdf.add(card, "property", False, key="resizable", type="bool")
        for key, value in {"width": size[0], "height": size[1], "z": 1}.items():
            sdf.add(card, "property", value, key=key, type="double")
    if side:
        anchors = sdf.add(card, "anchors", target=_VIEW)
        for edge in (side, "bottom"):
            sdf.add(anchors, "line", own=edge, target=edge)
