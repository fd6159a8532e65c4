"""The operator's tools and viewers. No robot depends on them."""
