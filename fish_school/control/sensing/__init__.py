"""What a robot knows of its surroundings: its peers' poses, and its lidar's scan."""
