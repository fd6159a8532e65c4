"""Parameter sweeps: a grid of settings, each run with several seeds."""
