"""The Book and its store, file readers, the command line, HTTP and the report."""
