"""Keeping a named shape. `keeper.py` is the layer, and the other files are its parts."""
