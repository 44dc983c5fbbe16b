"""Runnable stories, the seeded market generator and the benchmark."""
