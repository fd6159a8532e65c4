"""How long to wait for DDS discovery before concluding that a node or a topic is absent."""

# Fast DDS announces a new process before the process listens, so replies are often lost. Others
# are then discovered by their periodic announcements, every 3 s. The rest is a margin for load.
DISCOVERY_TIME = 5.0  # s
