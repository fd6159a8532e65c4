"""How long to listen before taking a node or a topic to be absent."""

# Fast DDS announces a new process before that listens, so the answers are often lost. Each of the
# others is then found by its next announcement, and those come every 3 s. The rest is for load.
DISCOVERY_TIME = 5.0  # s
