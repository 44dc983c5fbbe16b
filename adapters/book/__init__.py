"""The Book: the one door to a journal, for Python, the command line and HTTP alike."""
