"""What one request, or all at once, may ask of the service. docs/service.md states these."""

BODY_BYTES = 8 << 20
WHATIF_BYTES = 256 << 10
BODY_SECONDS = 30

PAGE_ENTRIES = 1000
TICKS = 50_000

# Adjustments are replayed day by day, where levels come from snapshots.
ADJUSTMENT_DAYS = 366
# How far from the book's prices a date may lie: enough to preview the next yearly review.
DAYS_BEYOND_PRICES = 400
REPLAY_SECONDS = 120

WHATIFS = 2
STREAMS = 100
# How many requests may wait for a thread, for each kind of work.
WAITING = 200

# What requests in progress are given to finish, once the service is told to stop.
STOP_SECONDS = 5
