"""The Index aggregate: constituents, factors and divisors, following the market from day to day."""
