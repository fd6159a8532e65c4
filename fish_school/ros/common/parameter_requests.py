"""Answering a request to set parameters, as `ros2 param set` and `ros2 param load` send."""

from collections.abc import Callable
from typing import Any

from rcl_interfaces.srv import SetParameters
from rclpy.node import Node


def serve_requests(node: Node, first: str, why_undeclared: Callable[[str], str]) -> None:
    """Make the result of a request independent of the order of its parameters.

    rclpy sets them one by one, so rejected ones are retried. `first` is the parameter that decides
    which others exist, and `why_undeclared` returns the error message for an unknown name.
    """
    service = next(each for each in node.services if each.srv_type is SetParameters)
    one_by_one = service.callback

    def answer(request: Any, response: Any) -> Any:
        wanted = request.parameters
        results: dict[int, Any] = {}
        left = sorted(range(len(wanted)), key=lambda index: wanted[index].name != first)
        tried: list[int] = []
        while left != tried:  # a rejected value, such as a radius, may be valid after the others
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
