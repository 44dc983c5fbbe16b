"""A sweep: many what-ifs of one book, each worked out wherever there is a worker."""
