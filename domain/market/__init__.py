"""The Market aggregate: issues, shares, prices, universes and dividends, folded in market order."""
