"""Writing a rosbag2 in SQLite that stays readable if its process is killed.

The writers in rosbag2 and rosbags leave a bag without metadata in that case, and neither is
installed everywhere that this runs.
"""

import sqlite3
from collections.abc import Collection, Mapping
from pathlib import Path

import yaml

from fish_school.common.files import atomic_write

_FILE = "run_0.db3"
_SCHEMA = """
CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT NOT NULL, type TEXT NOT NULL,
                    serialization_format TEXT NOT NULL, offered_qos_profiles TEXT NOT NULL);
CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER NOT NULL,
                      timestamp INTEGER NOT NULL, data BLOB NOT NULL);
CREATE INDEX timestamp_idx ON messages (timestamp ASC);
"""
_FOR_EVER = {"sec": 9223372036, "nsec": 854775807}
# rmw's numbers for keep last, reliable, transient local and automatic.
_LATCHED_QOS = yaml.safe_dump(
    [
        {"history": 1, "depth": 1, "reliability": 1, "durability": 1, "liveliness": 1}
        | {key: dict(_FOR_EVER) for key in ("deadline", "lifespan", "liveliness_lease_duration")}
        | {"avoid_ros_namespace_conventions": False}
    ]
)


class BagWriter:
    """Writes version 5 of the format, which Humble writes and later releases read."""

    def __init__(
        self, folder: Path, types: Mapping[str, str], latched: Collection[str] = ()
    ) -> None:
        """`types` gives each topic's type. A replay publishes `latched` ones as transient local."""
        self._folder, self._types = folder, dict(types)
        self._qos = {topic: _LATCHED_QOS if topic in latched else "" for topic in types}
        self._ids = {topic: number for number, topic in enumerate(types, start=1)}
        self._counts = dict.fromkeys(types, 0)
        self._first = self._last = 0
        self._waiting: list[tuple[int, int, bytes]] = []
        self._database = sqlite3.connect(folder / _FILE)
        self._database.executescript(_SCHEMA)
        topics = [
            (self._ids[topic], topic, kind, self._qos[topic]) for topic, kind in types.items()
        ]
        self._database.executemany("INSERT INTO topics VALUES (?, ?, ?, 'cdr', ?)", topics)
        self.flush()

    def set_type(self, topic: str, kind: str) -> None:
        """Change the type of a topic that has no message yet."""
        self._types[topic] = kind
        self._database.execute("UPDATE topics SET type = ? WHERE name = ?", (kind, topic))

    def write(self, topic: str, nanoseconds: int, data: bytes) -> None:
        """Add a serialized message that arrived at this wall time."""
        self._waiting.append((self._ids[topic], nanoseconds, data))
        self._counts[topic] += 1
        self._first, self._last = (
            min(self._first or nanoseconds, nanoseconds),
            max(self._last, nanoseconds),
        )

    def flush(self) -> None:
        """Commit the buffered messages to disk, and update metadata.yaml."""
        with self._database:
            self._database.executemany("INSERT INTO messages VALUES (NULL, ?, ?, ?)", self._waiting)
        self._waiting.clear()
        with atomic_write(self._folder / "metadata.yaml") as draft:
            draft.write_text(yaml.safe_dump({"rosbag2_bagfile_information": self._metadata()}))

    def close(self) -> None:
        """Finish the bag."""
        self.flush()
        self._database.close()

    def _metadata(self) -> dict[str, object]:
        def extent() -> dict[str, object]:
            return {
                "starting_time": {"nanoseconds_since_epoch": self._first},
                "duration": {"nanoseconds": self._last - self._first},
                "message_count": sum(self._counts.values()),
            }

        topics = [
            {
                "topic_metadata": {
                    "name": topic,
                    "type": kind,
                    "serialization_format": "cdr",
                    "offered_qos_profiles": self._qos[topic],
                },
                "message_count": self._counts[topic],
            }
            for topic, kind in self._types.items()
        ]
        return extent() | {
            "version": 5,
            "storage_identifier": "sqlite3",
            "relative_file_paths": [_FILE],
            "files": [{"path": _FILE} | extent()],
            "topics_with_message_count": topics,
            "compression_format": "",
            "compression_mode": "",
        }
