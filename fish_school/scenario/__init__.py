"""The description of a school, as checked and immutable data.

model.py has the top-level class, and most sections have a file of their own name.
loading.py makes one from a file: entries.py reads the YAML, and parsing.py gives it its types.
"""
