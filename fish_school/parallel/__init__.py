"""Sharing work among processes and MPI ranks."""
