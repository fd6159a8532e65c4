"""What the nodes share: topics, messages, parameters, pose tracking, start and shutdown."""
