"""Answering a request to set parameters, as `ros2 param set` and `ros2 param load` send."""

from collections.abc import Callable
from typing import Any

from rcl_interfaces.srv import SetParameters
from rclpy.node import Node


def serve_requests(node: Node, first: str, why_undeclared: Callable[[str], str]) -> None:
    """Make a request mean the same in any order, where rclpy sets its parameters one by one.

    `first` is the parameter that decides which others exist.
    """
    service = next(each for each in node.services if each.srv_type is SetParameters)
    one_by_one = service.callback

    def answer(request: Any, response: Any) -> Any:
        wanted = request.parameters
        results: dict[int, Any] = {}
        left = sorted(range(len(wanted)), key=lambda index: wanted[index].name != first)
        tried: list[int] = []
        while left != tried:  # one that is refused, such as a radius, may fit after the others
            part = SetParameters.Request(parameters=[wanted[index] for index in left])
            results |= dict(
                zip(left, one_by_one(part, SetParameters.Response()).results, strict=True)
            )
            tried, left = left, [index for index in left if not results[index].successful]
        for index in left:
            if not node.has_parameter(name := wanted[index].name):
                results[index].reason = why_undeclared(name)
        response.results = [results[index] for index in range(len(wanted))]
        return response

    service.callback = answer
