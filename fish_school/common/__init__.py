"""What every layer may use: errors, settings, safe writing of files, and reading raw messages."""
