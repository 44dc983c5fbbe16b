"""The rules: events, calendar, numbers, and the Market and Index aggregates. No I/O, no clock."""
