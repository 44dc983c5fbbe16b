"""The periodic reviews of the four selected indices. Each returns factors by issue."""

import datetime as dt
from dataclasses import dataclass
from fractions import Fraction
from math import floor

from kijun.domain import events as ev

from .days import DAY

HIGH_DIVIDEND, FOCUS = "high-dividend-40", "dividend-focus-100"
AVERAGES = {"standard-top20": "standard", "growth-core": "growth"}
LEAST_COEFFICIENT, MOST_COEFFICIENT = Fraction("0.00001"), Fraction("9.99999")


@dataclass
class Dates:
    base: dt.date
    priced: dt.date
    announced: dt.date
    effective: dt.date


@dataclass
class Review:
    """`then` maps each issue to a copy of it at the base date's close; the rest stood then too."""

    index: str
    dates: Dates
    then: dict
    universes: dict
    factors: dict
    previous_base: dt.date
    cap: Fraction
    given: list | None


def review_dates(index, year, days):
    def month_end(month):
        return days.month_end(dt.date(year, month, 1))

    if index == HIGH_DIVIDEND:
        yield Dates(month_end(5), month_end(5), days.plus(month_end(6), -5), month_end(6))
    elif index == FOCUS:
        for month in (1, 7):
            base = next(day for n in range(1, 8) if (day := dt.date(year, month, n)).weekday() == 2)
            base = base if days.is_open(base) else base + 7 * DAY
            end = month_end(month)
            yield Dates(base, days.plus(end, -6), days.plus(end, -5), end)
    elif index in AVERAGES:
        yield Dates(month_end(9), month_end(8), days.plus(month_end(9), 5), month_end(10))


def run(review):
    return {HIGH_DIVIDEND: high_dividend, FOCUS: dividend_focus}.get(review.index, price_average)(review)


def coefficient(value):
    rounded = Fraction(floor(value * 100_000 + Fraction(1, 2)), 100_000)
    return min(max(rounded, LEAST_COEFFICIENT), MOST_COEFFICIENT)


def ranked(issues, *figures):
    """Highest first by each figure in turn, then by the lower code."""
    return sorted(issues, key=lambda issue: (*(-figure(issue) for figure in figures), issue.code))


def capped(values, limit, total=Fraction(1)):
    """Weights that add up to `total`, pro rata but for those held at the limit."""
    if len(values) * limit < total:
        raise ValueError(f"{len(values)} issues cannot meet a cap of {limit}")
    weights = {issue: total * value / sum(values.values()) for issue, value in values.items()}
    over = {issue: limit for issue, weight in weights.items() if weight > limit}
    if not over:
        return weights
    rest = {issue: value for issue, value in values.items() if issue not in over}
    return over | capped(rest, limit, total - limit * len(over))


def leading(issues, size, threshold):
    """The first issues, through the one that straddles a cumulative size."""
    inside, before = [], 0
    for issue in issues:
        if before < threshold:
            inside.append(issue)
        before += size(issue)
    return inside


def high_dividend(review):
    then, dates = review.then, review.dates

    def size(issue):
        return then[issue].shares * then[issue].ffw * then[issue].liquidity * then[issue].price

    def designated_since(issue):
        told = issue.facts[ev.SpecialAlertDesignated] + issue.facts[ev.DelistingDesignated]
        return any(dates.base < e.date <= dates.announced for e in told)

    def dividend_yield(issue):
        told = [e for e in issue.facts[ev.DividendOverridden] if review.previous_base < e.date <= dates.base]
        return (Fraction(told[-1].annual) if told else issue.actual_dividends(dates.base)) / then[issue].price

    eligible = [issue for issue in review.universes["topix-100"] if not then[issue].designations]
    if dates.effective >= dt.date(2023, 2, 13):
        eligible = [issue for issue in eligible if not designated_since(issue)]
    order = ranked(eligible, dividend_yield, size)
    chosen = [issue for issue in order[:50] if issue in review.factors]
    chosen += [issue for issue in order if issue not in chosen][: max(0, 40 - len(chosen))]
    weights = capped({issue: size(issue) for issue in review.given or chosen}, review.cap)
    uncapped = max(weight / size(issue) for issue, weight in weights.items())
    return {issue: weight / size(issue) / uncapped for issue, weight in weights.items()}


def dividend_focus(review):
    then, dates, reits = review.then, review.dates, review.universes["reit"]

    def size(issue):
        was = then[issue]
        return was.shares * was.price * (1 if issue in reits else was.ffw * was.liquidity * was.cap)

    def dividend_yield(issue):
        return issue.forecast(dates.base) / then[issue].price

    if review.given:
        stocks, trusts = set(review.given) - reits, set(review.given) & reits
        portfolios = [settling(review, stocks, 3, 9), settling(review, stocks, 6, 12)]
        portfolios += [settling(review, trusts, 3, 9, 2, 8), settling(review, trusts, 6, 12, 5, 11)]
    else:
        portfolios = [
            by_group(issues, size, dividend_yield)[:count]
            for issues, count in zip(focus_portfolios(review, size), (45, 45, 5, 5), strict=True)
        ]
    within = [
        capped({issue: size(issue) for issue in issues}, limit)
        for issues, limit in zip(portfolios, (Fraction(1, 5), Fraction(1, 5), 1, 1), strict=True)
    ]
    y1, y2, y3, y4 = (sum(w * dividend_yield(issue) for issue, w in weights.items()) for weights in within)
    first = min(range(1, 90), key=lambda percent: abs(percent * y1 + 5 * y3 - (90 - percent) * y2 - 5 * y4))
    targets = {
        issue: weight * percent / 100
        for weights, percent in zip(within, (first, 90 - first, 5, 5), strict=True)
        for issue, weight in weights.items()
    }
    values = {issue: issue.shares * issue.restated_close(dates.priced, dates.effective) for issue in targets}
    total = sum(values.values())
    raw = {issue: targets[issue] / (values[issue] / total) for issue in targets}
    scale = min(1, MOST_COEFFICIENT / max(raw.values()))
    return {issue: coefficient(value * scale) for issue, value in raw.items()}


def settling(review, issues, *months):
    return [issue for issue in issues if review.then[issue].fiscal_month in months]


def focus_portfolios(review, size):
    def eligible(universe):
        return [
            issue
            for issue in ranked(review.universes[universe], size)
            if not review.then[issue].designations
            and not any((e.announced or e.date) <= review.dates.base for e in issue.facts[ev.Delisted])
        ]

    stocks, reits = eligible("topix-1000"), eligible("reit")
    screened = leading(reits, size, sum(map(size, reits)) * Fraction(4, 5))
    portfolios = [settling(review, stocks, 3, 9), settling(review, stocks, 6, 12)]
    for months, neighbours in (((3, 9), (2, 8)), ((6, 12), (5, 11))):
        chosen = settling(review, screened, *months)
        reserves = [issue for issue in settling(review, reits, *months) if issue not in chosen]
        if review.dates.effective >= dt.date(2023, 10, 27):
            reserves += settling(review, reits, *neighbours)
        portfolios.append(chosen + reserves[: max(0, 5 - len(chosen))])
    return portfolios


def by_group(issues, size, dividend_yield):
    """Groups A to D in turn, each with its largest first."""
    total = sum(map(size, issues))
    payers = ranked(filter(dividend_yield, issues), dividend_yield, size)
    groups = [leading(payers, size, total / 3), leading(payers, size, total * 2 / 3), payers, issues]
    return list(dict.fromkeys(issue for group in groups for issue in ranked(group, size)))


def price_average(review):
    dates = review.dates

    def price(issue):
        day = dates.priced if issue.listed_on <= dates.priced else dates.base
        return issue.restated_close(day, dates.effective)

    chosen = review.given or twenty(review)
    new = [issue for issue in chosen if issue not in review.factors]
    values = {
        issue: review.factors[issue] * issue.split_ratio(dates.base + DAY, dates.effective) * price(issue)
        for issue in chosen
        if issue in review.factors
    }
    weights = capped(values, Fraction(1, 5), 1 - Fraction(len(new), 20)) if values else {}
    # The index's value once uncapped issues have kept their factors; any value will do at a launch.
    whole = min((values[issue] / weights[issue] for issue in values), default=1)
    weights |= dict.fromkeys(new, Fraction(1, 20))
    return {issue: weight * whole / price(issue) for issue, weight in weights.items()}


def twenty(review):
    then, base, members = review.then, review.dates.base, review.universes[AVERAGES[review.index]]
    a_year_ago = base.replace(year=base.year - 1, day=min(base.day, 28) if base.month == 2 else base.day)

    def size(issue):
        return then[issue].float_shares() * then[issue].price

    def traded(issue):
        return sum(Fraction(value) for day, value in issue.traded.items() if a_year_ago < day <= base)

    def is_moving(issue):
        return any((e.announced or e.date) <= base < e.date for e in issue.facts[ev.MarketTransferred])

    eligible = [i for i in ranked(members, size) if not then[i].designations and not is_moving(i)]
    staying = [issue for issue in ranked(review.factors, size)[:18] if issue in eligible]
    liquid = ranked(members, traded, size)[: len(members) * 9 // 10]
    others = [i for i in eligible if i not in staying and then[i].ffw >= Fraction(1, 5) and i in liquid]
    return staying + others[: 20 - len(staying)]
