"""The measures of a school, at one moment and over a run."""
