"""The papers' experiments, each with a numerical criterion. There is one module per paper."""
