"""The HTTP service: a thin layer over `Book`. All but `access` and `limits` need the serve extra."""
