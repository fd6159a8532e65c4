"""The description of a school (`model`, plain data), and reading it from a file (`loading`)."""
