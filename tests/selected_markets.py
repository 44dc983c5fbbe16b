"""Markets just large enough for each selected index's own rules. Every issue closes at 1,000 yen."""

from builders import TinyMarket

HIGH_DIVIDEND, FOCUS, TOP20 = "high-dividend-40", "dividend-focus-100", "standard-top20"


def codes(letter, *spans):
    """`codes("H", (1, 2), 9)` is H01, H02 and H09."""
    pairs = [span if isinstance(span, tuple) else (span, span) for span in spans]
    return {f"{letter}{n:02}" for first, last in pairs for n in range(first, last + 1)}


def high_dividend_market(year=2024, members=((1, 40),), start="05-10", **launch):
    """H01 to H60, of 100 shares each, paid 99 yen down to 40 in March, so that Hn ranks nth by yield."""
    market = TinyMarket(f"{year}-{start}")
    for rank, code in enumerate(sorted(codes("H", (1, 60))), 1):
        market.issue(code, universes=("topix", "topix-100"))
        market.add("dividend_declared", f"{year}-03-01", code, ex_date=f"{year}-03-15", amount=100 - rank)
    return market.launch(HIGH_DIVIDEND, members=members and codes("H", *members), **launch)


def focus_market(start="2024-06-03", **launch):
    """Five stocks that settle in March (M) and in December (D), and a REIT of each month (R03, R12).

    All have 1,000 shares and forecast 30 yen. Each stock weighs 9% and each REIT 5%, against a twelfth
    of the market, so the coefficients are 1.08 and 0.6.
    """
    market = TinyMarket(start)
    for letter, month in (("M", 3), ("D", 12)):
        for code in sorted(codes(letter, (1, 5))):
            add_stock(market, code, month)
        add_reit(market, f"R{month:02}", month)
    return market.launch(FOCUS, **launch)


def add_stock(market, code, month, shares=1000, forecast=30, universes=("topix", "topix-1000"), **fields):
    market.issue(code, shares, universes=universes, fiscal_month=month, **fields)
    return market.add("dividend_forecast", market.start, code, annual=forecast)


def add_reit(market, code, month, shares=1000, forecast=30, **fields):
    return add_stock(market, code, month, shares, forecast, ("reit",), **fields)


def standard_market(start="2024-08-01", members=((1, 20),), index=TOP20, segment="standard", **launch):
    """S01 to S30 have 9,900 shares down to 7,000 and traded as many yen, so Sn ranks nth by both.

    Twenty members weigh 5% each, at a factor of 1.
    """
    market, traded = TinyMarket(start), {}
    for rank, code in enumerate(sorted(codes("S", (1, 30))), 1):
        traded[code] = 10_000 - 100 * rank
        market.issue(code, traded[code], universes=(segment,), market=segment)
    market.add("prices_recorded", start, traded_value=traded)
    return market.launch(index, members=members and codes("S", *members), **launch)
