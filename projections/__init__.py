"""The answers to questions, each read off a replay. No I/O, no clock."""
