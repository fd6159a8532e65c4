"""Making a request to set parameters, as `ros2 param load` sends, mean the same in any order."""

from rclpy.node import Node
from rclpy.parameter import Parameter


class RequestReplay:
    """Sets the parameters of a request again, once rclpy has gone through them one by one.

    A radius may be valid only after the others, and a rule's settings only after its name.
    """

    def __init__(self, node: Node) -> None:
        self._node = node
        self._request: dict[str, Parameter] = {}
        self._after_request = node.create_guard_condition(self._replay)

    def note(self, parameter: Parameter) -> None:
        """Record a parameter that the on-set callback was given."""
        self._request[parameter.name] = parameter
        self._after_request.trigger()

    def _replay(self) -> None:
        left = [*self._request.values()] if len(self._request) > 1 else []
        tried: list[Parameter] = []
        while left != tried:
            tried, left = left, [each for each in left if not self._set(each)]
        self._request = {}

    def _set(self, parameter: Parameter) -> bool:
        if self._node.get_parameter_or(parameter.name).value == parameter.value:
            return True
        if is_set := self._node.set_parameters_atomically([parameter]).successful:
            text = f"{parameter.name} is now {parameter.value}, as the rest of the request allows"
            self._node.get_logger().info(text)
        return bool(is_set)
