"""Markets in which unlikely things happen together: on one issue, on review dates, on closed days."""

import random
from collections import defaultdict
from decimal import Decimal

import attrs

from kijun.domain import events as ev
from kijun.domain.event_format import checked
from kijun.domain.share_changes import CAUSES, PAID_BY_HOLDERS
from kijun.scenarios.market import generate

from .days import DAY, Days
from .indices import SELECTED
from .reviews import review_dates

OTHER_UNIVERSES = ("topix-core30", "topix-100", "topix-500", "topix-1000", "reit", "standard", "growth")


def with_every_universe(events):
    """A generated market, with each universe launched as an index too."""
    events = list(events)
    day = next(e.date for e in events if isinstance(e, ev.IndexLaunched))
    return events + [ev.IndexLaunched(date=day, index=universe) for universe in OTHER_UNIVERSES]


def crowded_market(seed, start, days, issues=170, victims=45):
    """A generated market in which `victims` quiet issues each get a burst of events near a key date."""
    events = with_every_universe(generate(issues=issues, days=days, seed=seed, start=start))
    crowd = Crowd(events, random.Random(seed))
    for _ in range(min(victims, len(crowd.quiet) // 2)):
        crowd.burst(crowd.quiet.pop())
    return [crowd.possible(event) for event in events] + [checked(event) for event in crowd.added]


class Crowd:
    def __init__(self, events, chance):
        self.chance, self.days, self.added = chance, Days(events), []
        prices = [e for e in events if isinstance(e, ev.PricesRecorded)]
        first, last = prices[0].date, prices[-1].date
        self.first_closes = prices[0].closes
        self.ex_dates = defaultdict(list)
        for event in events:
            if isinstance(event, ev.DividendEstimated) and first + 14 * DAY < event.ex_date < last:
                self.ex_dates[event.code].append(event.ex_date)
        self.key_dates = [
            day
            for index in SELECTED
            for year in range(first.year, last.year + 1)
            for dates in review_dates(index, year, self.days)
            for day in (*vars(dates).values(), dates.base, dates.effective)
            if first + 14 * DAY < day < last
        ]
        stories = (ev.Delisted, ev.SpunOff, ev.SpecialAlertDesignated, ev.MarketTransferred, ev.Split)
        stories += (ev.SectorChanged, ev.FiscalYearChanged, ev.HoldingStatusChanged, ev.FactorRevised)
        busy = {e.code for e in events if isinstance(e, stories)}
        busy |= {e.successor for e in events if isinstance(e, ev.Delisted)}
        busy |= {c for e in events if isinstance(e, ev.MembershipChanged) and e.date > first for c in e.add}
        self.quiet = [
            e for e in events if isinstance(e, ev.Listed) and e.date == first and e.code not in busy
        ]
        chance.shuffle(self.quiet)
        self.prices = prices

    def add(self, kind, **fields):
        self.added.append(kind(id=f"x{len(self.added)}", **fields))

    def possible(self, event):
        """An official list cannot name an issue that we delisted by its base date."""
        if not isinstance(event, ev.ReviewDecided):
            return event
        base = self.days.month_end(event.date, -1)
        gone = {e.code for e in self.added if isinstance(e, ev.Delisted) and e.date <= base}
        return attrs.evolve(event, members=tuple(code for code in event.members if code not in gone))

    def near(self, day):
        """Mostly that very day; else a few business or calendar days off, so perhaps a closed one."""
        kind = self.chance.random()
        if kind < 0.5:
            return day
        if kind < 0.8:
            return self.days.plus(day, self.chance.choice((-4, -2, -1, 1, 2)))
        return day + self.chance.randint(-6, 6) * DAY

    def burst(self, listing):
        chance = self.chance
        day = chance.choice(self.key_dates + self.ex_dates[listing.code] * 3)
        routine = [self.split, self.change, self.change, self.change, self.refloat, self.dividend]
        routine += [self.forecast, self.restand, self.alert, self.spin_off]
        for happen in chance.sample(routine, 4):
            happen(listing, self.near(day))
        if chance.random() < 0.55:
            endings = (self.delist, self.reincorporate, self.reincorporate, self.absorb, self.absorb)
            chance.choice((*endings, self.transfer, self.leave))(listing, self.near(day))

    def split(self, listing, day):
        old, new = self.chance.choice(((1, 2), (2, 3), (3, 2), (10, 11), (7, 5)))
        self.add(ev.Split, date=day, code=listing.code, old=old, new=new)

    def change(self, listing, day):
        cause = self.chance.choice(list(CAUSES))
        change = listing.shares * self.chance.randint(1, 40) // 100 + 1
        change = -change // 4 if cause == "treasury_cancellation" else change
        price = Decimal(int(self.first_closes[listing.code]) // 2) if cause in PAID_BY_HOLDERS else None
        fields = {"date": day}
        if not price and self.chance.random() < 0.4:
            fields = {"date": day - self.chance.randint(0, 7) * DAY, "adjust_on": day}
        self.add(ev.SharesChanged, code=listing.code, cause=cause, change=change, price=price, **fields)

    def refloat(self, listing, day):
        name = self.chance.choice(("ffw", "liquidity", "cap", "transition"))
        if day != self.days.month_end(day) or name != "ffw":
            value = Decimal(self.chance.choice(("0.15", "0.2", "0.5", "0.95")))
            self.add(ev.FloatChanged, date=day, code=listing.code, **{name: value})

    def dividend(self, listing, day):
        ex_date, chance = self.days.forward(day), self.chance
        if ex_date.day > 22:  # near the regular one
            return
        fields = {"code": listing.code, "ex_date": ex_date}
        amount = self.first_closes[listing.code] / 50
        if chance.random() < 0.7:
            self.add(
                ev.DividendEstimated, date=ex_date - 3 * DAY, amount=chance.choice((amount, None)), **fields
            )
        for lag in chance.sample((-2, 0, 1, 9, 10, 11, 12, 20, 21, 22, 23, 45, 110), 2):
            self.add(
                ev.DividendDeclared, date=ex_date + lag * DAY, amount=amount * chance.randint(0, 3), **fields
            )

    def forecast(self, listing, day):
        annual = self.first_closes[listing.code] * self.chance.randint(0, 8) / 100
        kind = self.chance.choice((ev.DividendForecast, ev.DividendOverridden))
        self.add(kind, date=day, code=listing.code, annual=annual)

    def restand(self, listing, day):
        kind, fields = self.chance.choice(
            [
                (ev.SectorChanged, {"sector": self.chance.choice(("7050", "3650"))}),
                (ev.FiscalYearChanged, {"fiscal_month": self.chance.choice((3, 12))}),
                (ev.HoldingStatusChanged, {"holding_company": True}),
            ]
        )
        if listing.market != "reit":
            self.add(kind, date=day, code=listing.code, **fields)

    def alert(self, listing, day):
        if self.chance.random() < 0.4:
            self.add(ev.SpecialAlertDesignated, date=day, code=listing.code)
            self.add(
                ev.SpecialAlertLifted, date=day + self.chance.choice((4, 9, 20)) * DAY, code=listing.code
            )

    def new_listing(self, like, day, price):
        code = f"Z{len(self.added):03}"
        market = "prime" if like.market == "growth" and self.chance.random() < 0.3 else like.market
        fields = {name: getattr(like, name) for name in ("sector", "shares", "ffw", "fiscal_month")}
        self.add(ev.Listed, date=day, code=code, market=market, base_price=price, **fields)
        for lag in (0, 1, 5, 30):
            if (later := self.days.plus(self.days.forward(day), lag)) <= self.prices[-1].date:
                close = price * self.chance.randint(90, 110) / 100
                if not self.days.is_halted(later):
                    self.added.append(ev.PricesRecorded(date=later, closes={code: close}))
        return code

    def spin_off(self, listing, day):
        price, lag = self.first_closes[listing.code] / 10, self.chance.choice((0, 0, 3))
        child = self.new_listing(listing, day + lag * DAY, price)
        effective = self.chance.choice((None, None, day + DAY))
        fields = {"child": child, "ratio": Decimal("0.5"), "child_price": price, "effective": effective}
        self.add(ev.SpunOff, date=day, code=listing.code, **fields)

    def delisting(self, listing, day, **fields):
        announced = self.chance.choice((None, day - 10 * DAY, day - 25 * DAY))
        self.add(ev.Delisted, date=day, code=listing.code, announced=announced, **fields)

    def delist(self, listing, day):
        if self.chance.random() < 0.5:
            self.add(ev.DelistingDesignated, date=day - self.chance.randint(0, 9) * DAY, code=listing.code)
        self.delisting(listing, day)

    def reincorporate(self, listing, day):
        lists_on = day + self.chance.choice((0, 2, 4, 8)) * DAY
        successor = self.new_listing(listing, lists_on, self.first_closes[listing.code])
        self.delisting(listing, day, successor=successor, successor_lists_on=lists_on)
        # A REIT and a company never form one new company.
        if self.chance.random() < 0.3 and (listing.market == "reit") == (self.quiet[-1].market == "reit"):
            self.delisting(self.quiet.pop(), day, successor=successor, successor_lists_on=lists_on)

    def absorb(self, listing, day):
        survivor = self.quiet.pop()
        self.delisting(listing, day, successor=survivor.code)
        fields = {"cause": "merger", "change": survivor.shares // 3, "absorbed": listing.code}
        self.add(ev.SharesChanged, date=day + 2 * DAY, code=survivor.code, **fields)
        self.chance.choice((self.split, self.change, self.dividend, self.refloat))(survivor, self.near(day))

    def transfer(self, listing, day):
        if listing.market in ("standard", "growth"):
            announced = day - self.chance.choice((0, 10, 40)) * DAY
            self.add(ev.MarketTransferred, date=day, code=listing.code, market="prime", announced=announced)

    def leave(self, listing, day):
        universe = "topix" if listing.market == "prime" else listing.market
        self.add(ev.MembershipChanged, date=day, universe=universe, remove=(listing.code,))
