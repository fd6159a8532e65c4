"""What keeps robots from touching. docs/concepts/safety.md gives the guarantee and its argument.

Nothing here imports `behaviour` or a rule, so no behaviour can weaken a check.
"""
