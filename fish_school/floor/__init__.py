"""The one description of the floor, which the guard, the steering and the simulators all query."""
