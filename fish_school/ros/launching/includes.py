"""Finding out how a launch file was included. Only the launch file imports this."""

from collections.abc import Iterator

from launch import LaunchContext, LaunchDescriptionEntity
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions

from fish_school.ros.launching.arguments import Origins


def find_origins(context: LaunchContext, action: LaunchDescriptionEntity) -> Origins:
    """Return where the arguments come from, for the launch file that is running `action`.

    `ros2 launch` itself includes the file that it is given. An include made by a function or an
    event handler cannot be found; the result is then empty.
    """
    top = getattr(context.get_locals_as_dict().get("event"), "launch_description", None)
    path = _path_to(action, top) if top else []
    includes = [
        step for step, each in enumerate(path) if isinstance(each, IncludeLaunchDescription)
    ]
    if not includes:
        return Origins()
    passed = {
        perform_substitutions(context, normalize_to_list_of_substitutions(name))
        for name, _ in path[includes[-1]].launch_arguments
    }
    declared = {name for entity in path[: includes[-1]] for name in _declared_in(entity)}
    return Origins(passed, declared - passed)


def _path_to(
    target: LaunchDescriptionEntity, entity: LaunchDescriptionEntity
) -> list[LaunchDescriptionEntity]:
    if entity is target:
        return [entity]
    paths = (_path_to(target, child) for child in _children(entity))
    return next(([entity, *path] for path in paths if path), [])


def _declared_in(entity: LaunchDescriptionEntity) -> Iterator[str]:
    if isinstance(entity, DeclareLaunchArgument):
        yield entity.name
    elif not isinstance(entity, IncludeLaunchDescription):
        for child in _children(entity):
            yield from _declared_in(child)


def _children(entity: LaunchDescriptionEntity) -> list[LaunchDescriptionEntity]:
    conditional = entity.describe_conditional_sub_entities()
    return [*entity.describe_sub_entities(), *(each for _, some in conditional for each in some)]
