"""One module for each layout of table: `recognises` tells it by its header, `read` makes its events."""
