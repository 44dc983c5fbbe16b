"""What a batch of events must satisfy to enter a book, and which of them are new."""
