"""The papers' experiments, each judged by a number. One module a paper."""
