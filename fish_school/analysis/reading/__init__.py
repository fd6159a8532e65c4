"""Reading recordings: trajectory CSV files, trackers' exports and bags."""
