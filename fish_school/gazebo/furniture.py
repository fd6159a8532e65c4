"""What a robot could bump into in an SDF world, as far as the files tell."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from fish_school.gazebo import CLASSIC
from fish_school.gazebo.includes import find_model_file, is_floor_or_sun
from fish_school.gazebo.reading import read_xml
from fish_school.gazebo.solids import Solid
from fish_school.maths.arrays import Floats

_MAX_NESTING = 32
_LEVEL = 0.001  # m of height, and the slope, that a plane may have and still be the floor


class Furniture:
    """The collision shapes of a world. Names are scoped as in SDF: `model::link::collision`."""

    def __init__(self, world: Element, flavour: str, path: Path) -> None:
        """Survey the <world> that came from the file `path`, as that flavour would load it."""
        self.solids: list[tuple[str, Solid]] = []
        self.unknown: list[tuple[str, str]] = []
        """The name of each thing whose shape or place could not be read, and the reason."""
        self._flavour = flavour
        # In a world that Classic has saved, <state> says where things have been moved to.
        state = world.find("state") if flavour == CLASSIC else None
        self._add_children(world, (), np.eye(4), state, (path.resolve(),))

    @contextmanager
    def _reading(self, scope: tuple[str, ...]) -> Iterator[None]:
        """Note what cannot be read, and go on: whether the world is valid is for Gazebo to say."""
        try:
            yield
        except (ValueError, OSError, RuntimeError) as reason:  # RuntimeError: a loop of symlinks
            self.unknown.append(("::".join(scope), str(reason)))

    def _add_children(
        self,
        parent: Element,
        scope: tuple[str, ...],
        frame: Floats,
        state: Element | None,
        files: tuple[Path, ...],
    ) -> None:
        """Add all within a world, model or link. `files` is the chain of includes that led here."""
        if len(scope) > _MAX_NESTING:
            raise ValueError("it is nested too deeply")
        for child in parent:
            if child.tag not in ("include", "model", "link", "collision", "population"):
                continue
            label = child.get("name") or child.findtext("uri", child.tag).strip()
            with self._reading((*scope, label)):
                if child.tag == "population":
                    raise ValueError("it is a <population>")
                if child.tag == "collision":
                    self._add_collision(child, (*scope, label), frame @ _pose(child))
                elif child.tag != "include":
                    self._add_part(child, scope, frame, state, files)
                elif not is_floor_or_sun(label):
                    path = find_model_file(label, self._flavour, files[-1].parent)
                    if path in files:
                        raise ValueError("it includes itself")
                    for model in read_xml(path, "sdf").findall("model"):
                        _apply_include(child, model)
                        self._add_part(model, scope, frame, state, (*files, path))

    def _add_part(
        self,
        part: Element,
        scope: tuple[str, ...],
        parent_frame: Floats,
        parent_state: Element | None,
        files: tuple[Path, ...],
    ) -> None:
        """Add a model or a link, where its saved state puts it if it has one."""
        name = part.get("name", part.tag)
        states = [] if parent_state is None else parent_state.findall(part.tag)
        state = next((each for each in states if each.get("name") == name), None)
        if state is not None and _numbers(state, "scale", 3, "1 1 1") != [1, 1, 1]:
            raise ValueError("it is rescaled in <state>")
        if state is not None and state.find("pose") is not None:
            frame = _pose(state)  # already in the world's frame
        else:
            frame = parent_frame @ _pose(part)
        self._add_children(part, (*scope, name), frame, state, files)

    def _add_collision(self, collision: Element, scope: tuple[str, ...], frame: Floats) -> None:
        if _is_true(collision.findtext("surface/contact/collide_without_contact")):
            return
        for shape in collision.findall("geometry/*"):
            if solid := _solid(shape, frame):
                self.solids.append(("::".join(scope), solid))


def _apply_include(include: Element, model: Element) -> None:
    """Give an included model the name and the pose that its <include> asks for."""
    if any(each.tag.endswith(("params", "placement_frame")) for each in include):
        raise ValueError("its <include> alters it")
    if name := include.findtext("name", "").strip():
        model.set("name", name)
    if (pose := include.find("pose")) is not None:
        model.insert(0, pose)  # ahead of the model's own, which it replaces


def _solid(shape: Element, frame: Floats) -> Solid | None:
    """Return the content of a <geometry>, or None if it is in no robot's way."""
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
    raise ValueError(f"its shape is <{shape.tag}>")


def _pose(element: Element) -> Floats:
    """Return the 4 x 4 transform from an element's frame to its parent's."""
    # Here, so that launching without a world of the user's need not load scipy.
    from scipy.spatial.transform import Rotation

    transform, pose = np.eye(4), element.find("pose")
    if pose is None:
        return transform
    if other := pose.get("relative_to") or pose.get("frame") or element.get("placement_frame"):
        raise ValueError(f"it is placed by the frame {other!r}")
    if pose.get("rotation_format") == "quat_xyzw":
        numbers = _numbers(element, "pose", 7, "0 0 0 0 0 0 1")
        rotation = Rotation.from_quat(numbers[3:])
    else:
        numbers = _numbers(element, "pose", 6, "0 0 0 0 0 0")
        rotation = Rotation.from_euler("xyz", numbers[3:], degrees=_is_true(pose.get("degrees")))
    transform[:3, :3], transform[:3, 3] = rotation.as_matrix(), numbers[:3]
    return transform


def _numbers(parent: Element, tag: str, count: int, default: str) -> list[float]:
    """Return the numbers in a child element. `default` is SDF's, for one that is left out."""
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
