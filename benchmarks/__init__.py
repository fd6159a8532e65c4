"""Long statistics and timings, each of which writes its tables into docs/validation.md.

Run one as `python -m benchmarks.NAME` in a checkout.
"""
