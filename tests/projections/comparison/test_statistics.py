import datetime as dt
from decimal import Decimal

from kijun.domain.index.records import Close
from kijun.projections.comparison.statistics import statistics

START = dt.date(2020, 1, 6)


def figures(days, actual, whatif, dividends=0, turnover=None):
    """Each close is worth 1,000 yen, and the what-if's take the same dividends and turnover every day."""
    dates = [START + dt.timedelta(days=day) for day in days]
    paths = [dict(zip(dates, map(Decimal, levels), strict=True)) for levels in (actual, whatif)]
    plain = {date: Close(date, Decimal(1000), (), 1) for date in dates}
    busy = {date: Close(date, Decimal(1000), (), 1, Decimal(dividends), turnover) for date in dates}
    return {name: (str(old), str(new)) for name, old, new in statistics(*paths, plain, busy)}


def test_a_short_span_is_not_scaled_up():
    # Returns of +10% and -10% have a variance of 0.02, and 0.02 x 245 = 4.9 = 2.213594 squared.
    assert figures([0, 1, 2], [100, 100, 100], [100, 110, 99], dividends=5, turnover=Decimal("0.25")) == {
        "return": ("0.000000", "-0.010000"),
        "annual_return": ("None", "None"),
        "volatility": ("0.000000", "2.213594"),
        "max_drawdown": ("0.000000", "0.100000"),
        "tracking_error": ("None", "2.213594"),
        "yield": ("0.000000", "0.010000"),
        "turnover": ("0.000000", "0.500000"),
    }


def test_four_years_are_given_per_year():
    found = figures([0, 700, 1461], [100, 200, 1600], [100, 200, 1600], dividends=40, turnover=Decimal("0.2"))
    assert found["annual_return"] == ("1.000000", "1.000000")
    assert (found["yield"][1], found["turnover"][1], found["tracking_error"][1]) == (
        *("0.020000", "0.100000"),
        "0.000000",
    )


def test_one_day_has_a_return_and_no_risk():
    found = figures([0], [100], [100])
    assert (found["return"], found["volatility"]) == (("0.000000",) * 2, ("None",) * 2)
