"""Extracting the collision shapes of an SDF world, with their poses in the world frame."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fish_school.gazebo import CLASSIC
from fish_school.gazebo.includes import expanded
from fish_school.gazebo.sdf import Element
from fish_school.gazebo.solids import Solid
from fish_school.maths.arrays import Floats

_LEVEL = 0.001  # m of height, and the slope, that a plane may have and still be the floor
_FRAMES = ("model", "link", "joint", "frame")


class Furniture:
    """The collision shapes of a world. Names are scoped as in SDF: `model::link::collision`."""

    def __init__(self, document: Element, flavour: str) -> None:
        """Collect the shapes from an SDF document, as this `flavour` of Gazebo would load it."""
        self.solids: list[tuple[str, Solid]] = []
        world, problem = expanded(document, flavour)
        self.unknown: list[tuple[str, str]] = [("<include>", problem)] if problem else []
        """The name of each element whose shape or pose could not be read, and the reason."""
        # In a world that Classic has saved, <state> holds the models' current poses.
        state = world.find("state") if flavour == CLASSIC else None
        self._add_model(world, (), np.eye(4), state)

    @contextmanager
    def _reading(self, scope: tuple[str, ...]) -> Iterator[None]:
        """Record an unreadable element and continue: Gazebo decides whether the world is valid."""
        try:
            yield
        except (ValueError, RecursionError) as reason:
            self.unknown.append(("::".join(scope), str(reason)))

    def _add_model(
        self, model: Element, scope: tuple[str, ...], frame: Floats, state: Element | None
    ) -> None:
        """Add the shapes of a world or a model, whose transform to the world frame is `frame`."""
        for part in model.iterchildren("model", "link", "population"):
            name = part.get("name", str(part.tag))
            with self._reading((*scope, name)):
                if part.tag == "population":
                    raise ValueError("it is a <population>")
                states = [] if state is None else state.iterchildren(str(part.tag))
                saved = next((each for each in states if each.get("name") == name), None)
                if saved is not None and _numbers(saved, "scale", 3, "1 1 1") != [1, 1, 1]:
                    raise ValueError("it is rescaled in <state>")
                if saved is not None and saved.find("pose") is not None:
                    own = _pose(saved)
                else:
                    own = frame @ _transform_in(model, part)
                if part.tag == "model":
                    self._add_model(part, (*scope, name), own, saved)
                for collision in part.iterchildren("collision"):
                    names = (*scope, name, collision.get("name", "collision"))
                    with self._reading(names):
                        named = _relative_to(collision)
                        at = (
                            frame @ _transform_in(model, collision)
                            if named
                            else own @ _pose(collision)
                        )
                        self._add_collision(collision, names, at)

    def _add_collision(self, collision: Element, scope: tuple[str, ...], frame: Floats) -> None:
        if _is_true(collision.findtext("surface/contact/collide_without_contact")):
            return
        for shape in collision.findall("geometry/*"):
            if solid := _solid(shape, frame):
                self.solids.append(("::".join(scope), solid))


def _solid(shape: Element, frame: Floats) -> Solid | None:
    """Return a child of <geometry> as a solid, or None for the floor or an empty shape."""
    if shape.tag == "box":
        x, y, z = _numbers(shape, "size", 3, "1 1 1")
        return Solid(frame, half_size=(x / 2, y / 2, z / 2))
    if shape.tag == "cylinder":
        (radius,), (length,) = _numbers(shape, "radius", 1, "1"), _numbers(shape, "length", 1, "1")
        return Solid(frame, half_size=(0, 0, length / 2), disc_radius=radius)
    if shape.tag == "sphere":
        return Solid(frame, ball_radius=_numbers(shape, "radius", 1, "1")[0])
    if shape.tag == "plane":
        x, y, up = frame[:3, :3] @ _numbers(shape, "normal", 3, "0 0 1")
        if math.hypot(x, y) < _LEVEL * up and frame[2, 3] < _LEVEL:
            return None
        raise ValueError("it is a <plane> other than the floor")
    if shape.tag == "empty":
        return None
    raise ValueError(f"its shape is <{shape.tag!s}>")


def _relative_to(element: Element) -> str:
    """Return the frame that an element's pose is relative to; empty for the parent's frame."""
    pose = element.find("pose")
    named = None if pose is None else pose.get("relative_to") or pose.get("frame")
    child = element.findtext("child", "").strip() if element.tag == "joint" else ""
    return named or element.get("attached_to") or child


def _transform_in(model: Element, element: Element) -> Floats:
    """Return the 4 x 4 transform from an element's frame to that of its model, or of the world."""
    name = _relative_to(element)
    if name in ("", "__model__") or (name, model.tag) == ("world", "world"):
        return _pose(element)
    for other in model.iterchildren(*_FRAMES):
        if other.get("name") == name:
            return _transform_in(model, other) @ _pose(element)
    raise ValueError(f"it is placed by the frame {name!r}")


def _pose(element: Element) -> Floats:
    """Return an element's <pose> as a 4 x 4 transform."""
    # Imported late, so that a launch without gazebo.world does not load scipy.
    from scipy.spatial.transform import Rotation

    transform, pose = np.eye(4), element.find("pose")
    if pose is None:
        return transform
    if other := element.get("placement_frame"):
        raise ValueError(f"it is placed by its frame {other!r}")
    if pose.get("rotation_format") == "quat_xyzw":
        numbers = _numbers(element, "pose", 7, "0 0 0 0 0 0 1")
        rotation = Rotation.from_quat(numbers[3:])
    else:
        numbers = _numbers(element, "pose", 6, "0 0 0 0 0 0")
        rotation = Rotation.from_euler("xyz", numbers[3:], degrees=_is_true(pose.get("degrees")))
    transform[:3, :3], transform[:3, 3] = rotation.as_matrix(), numbers[:3]
    return transform


def _numbers(parent: Element, tag: str, count: int, default: str) -> list[float]:
    """Return the numbers in a child element. `default` is SDF's value for a missing one."""
    text = parent.findtext(tag, "").strip() or default
    try:
        numbers = [float(word) for word in text.split()]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        raise ValueError(f"its <{tag}> is {text!r}, where something like {default!r} belongs")
    return numbers


def _is_true(text: str | None) -> bool:
    return (text or "").strip().lower() in ("true", "1")
