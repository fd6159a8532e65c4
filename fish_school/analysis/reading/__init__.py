"""Reading recorded runs: trajectory CSV files and bags."""
