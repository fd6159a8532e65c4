"""The description of a school, as validated, immutable data.

model.py has the top-level class, and most sections have a file of their own name.
loading.py builds a Scenario from a file: entries.py reads the YAML, and parsing.py converts its
text to typed settings.
"""
