"""Exchanging the school record between controllers.

Both topics are latched, so that a controller which joins later gets the record at once.
"""

from rclpy.node import Node
from std_msgs.msg import String

from fish_school.control.school.agent import Agent
from fish_school.control.school.gossip import RecordMessage
from fish_school.control.school.record import RUN
from fish_school.ros.common.polling import PolledSubscription
from fish_school.ros.common.topics import EACH_LATCHED, LATCHED, STANDING_ORDERS_TOPIC, STOPS_TOPIC


class RecordTopics:
    """Publishes and merges the record. Stops have their own topic, polled at each control step."""

    def __init__(self, node: Node, prefix: str, agent: Agent) -> None:
        self._agent, topics = agent, [prefix + STOPS_TOPIC, prefix + STANDING_ORDERS_TOPIC]
        self._stops_out, self._records_out = (
            node.create_publisher(String, topic, LATCHED) for topic in topics
        )
        self._stops, self._records = (
            PolledSubscription(node, String, topic, EACH_LATCHED) for topic in topics
        )
        self._run_sent = 0

    def receive(self, time: float, stops_only: bool = False) -> None:
        """Merge the records received by `time` (s)."""
        for subscription in [self._stops] if stops_only else [self._stops, self._records]:
            for text in iter(subscription.take, None):
                if message := RecordMessage.parse(text.data):
                    self._agent.gossip.receive(time, message)

    def send(self, time: float) -> None:
        """Publish the run state if it has changed, and the record if it is due at `time` (s)."""
        if (number := self._agent.record[RUN].number) != self._run_sent:
            self._stops_out.publish(String(data=str(self._agent.gossip.run_message)))
            self._run_sent = number
        if message := self._agent.due_record(time):
            self._records_out.publish(String(data=str(message)))
