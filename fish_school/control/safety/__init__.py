"""What keeps robots from touching. docs/safety.md gives the guarantee and its argument.

Nothing here imports `behaviour` or a rule, so no wish of a robot can weaken a check.
"""
