"""What a robot knows of its surroundings: the poses that it has heard, and its lidar's scan."""
