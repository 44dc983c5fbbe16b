"""Short stories for `kijun run`: real dates, in made-up markets small enough to check by hand."""
