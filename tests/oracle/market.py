"""What happens before the open, in the rules' order."""

import datetime as dt
from collections import defaultdict
from fractions import Fraction
from math import floor

from kijun.domain import events as ev

from .days import DAY, Days
from .indices import SELECTED
from .issues import Issue
from .reviews import AVERAGES, FOCUS, HIGH_DIVIDEND, coefficient

TOPIX_FAMILY = ("topix", "topix-core30", "topix-100", "topix-500", "topix-1000")
SEGMENTS = ("standard", "growth")
DESIGNATIONS = (ev.SpecialAlertDesignated, ev.DelistingDesignated)


class Market:
    def __init__(self, events):
        self.days = Days(events)
        self.day = None
        self.universes = {name: set() for name in (*TOPIX_FAMILY, "reit", *SEGMENTS)}
        self.indices = {}
        self.listings = defaultdict(list)
        self.agenda = defaultdict(list)
        events = sorted(events, key=lambda e: (e.date, getattr(e, "cause", ""), e.id or ""))
        for event in events:
            if isinstance(event, ev.Listed):
                self.listings[event.code].append(Issue(event, self.days.forward(event.date)))
        for event in events:
            self.schedule(event)

    def schedule(self, event):
        day = self.days.of_effect(event)
        self.agenda[day, type(event)].append(event)
        if isinstance(event, ev.IssueEvent):
            self.subject(event).facts[type(event)].append(event)
        if isinstance(event, DESIGNATIONS):
            self.agenda[self.days.plus(day, 4), "removal"].append(event)
        if isinstance(event, ev.Delisted) and event.successor:
            self.agenda[self.days.forward(event.successor_lists_on or day), "succession"].append(event)
        if isinstance(event, ev.SpunOff):
            child = self.listings[event.child][-1]
            if day <= child.listed_on <= self.days.forward(event.effective or child.listed_on):
                self.agenda[child.listed_on, "child"].append(event)

    def issue(self, code, day=None):
        """The listing that a code meant on a day; before any, the first."""
        begun = [issue for issue in self.listings[code] if issue.listed_on <= (day or self.day)]
        return begun[-1] if begun else self.listings[code][0]

    def subject(self, event):
        return self.issue(event.code, self.days.forward(getattr(event, "ex_date", event.date)))

    def is_trading(self, issue):
        return issue.listed_on <= self.day and not issue.delisted

    def due(self, *kinds):
        return [event for kind in kinds for event in self.agenda.get((self.day, kind), ())]

    def due_to_traded_issues(self, kind):
        return [(e, self.subject(e)) for e in self.due(kind) if self.is_trading(self.subject(e))]

    def selected(self, *names):
        return [index for name, index in self.indices.items() if name in (names or SELECTED)]

    def open(self, day):
        self.day = day
        self.split()
        self.spin_off()
        self.change_shares()
        self.change_standing()
        self.change_memberships()
        self.designate()
        self.delist()

    def split(self):
        for event, issue in self.due_to_traded_issues(ev.Split):
            ratio = Fraction(event.new, event.old)
            issue.splits.append((self.day, ratio))
            issue.price = issue.price and issue.price / ratio
            issue.shares *= ratio
            self.set_shares(issue, floor(issue.shares))
            for index in self.selected(*AVERAGES):
                if issue in index.factors:
                    index.factors[issue] *= ratio

    def set_shares(self, issue, shares):
        for index in self.selected(FOCUS):
            if issue in index.factors:
                index.factors[issue] = coefficient(index.factors[issue] * issue.shares / shares)
        issue.shares = shares

    def spin_off(self):
        for event, parent in self.due_to_traded_issues(ev.SpunOff):
            parent.price -= Fraction(event.ratio) * Fraction(event.child_price)
        for event in self.due("child") if self.day >= dt.date(2025, 7, 31) else ():
            parent, child = self.subject(event), self.issue(event.child)
            for name, members in self.universes.items():
                if parent in members and (name not in SEGMENTS or name == child.market):
                    members.add(child)
            for index in self.selected(HIGH_DIVIDEND):
                if parent in index.factors:
                    index.factors[child] = index.factors[parent]

    def change_shares(self):
        for event, issue in self.due_to_traded_issues(ev.SharesChanged):
            ratio = issue.split_ratio(event.date + DAY, self.day)
            shares = floor(issue.shares + event.change * ratio)
            if event.cause in ("shareholder_allotment", "rights_offering"):
                paid = (shares - issue.shares) * Fraction(event.price) / ratio
                issue.price = issue.price and (issue.shares * issue.price + paid) / shares
                issue.shares = shares
            else:
                self.set_shares(issue, shares)

    def change_standing(self):
        for event in self.due(ev.FloatChanged):
            for name in ("ffw", "liquidity", "cap", "transition"):
                if getattr(event, name) is not None:
                    setattr(self.subject(event), name, Fraction(getattr(event, name)))
        for event in self.due(ev.SectorChanged):
            self.subject(event).sector = event.sector
        for event in self.due(ev.FiscalYearChanged):
            self.subject(event).fiscal_month = event.fiscal_month
        for event in self.due(ev.HoldingStatusChanged):
            self.subject(event).holding_company = event.holding_company
        for event in self.due(ev.MarketTransferred):
            self.subject(event).market = event.market
            self.leave(self.subject(event), *SEGMENTS)

    def change_memberships(self):
        for date in sorted({event.date for event in self.due(ev.MembershipChanged)}):
            events = [event for event in self.due(ev.MembershipChanged) if event.date == date]
            for event in events:
                self.universes[event.universe].update(filter(self.is_trading, map(self.issue, event.add)))
            for event in events:
                for code in event.remove:
                    self.leave(self.issue(code), event.universe)

    def leave(self, issue, *universes):
        for universe in [name for name in universes if issue in self.universes[name]]:
            for name in TOPIX_FAMILY if universe == "topix" else [universe]:
                self.universes[name].discard(issue)
            followers = [FOCUS] if universe in ("topix", "reit") else []
            if universe == "topix" and self.day >= dt.date(2026, 10, 1):
                followers.append(HIGH_DIVIDEND)
            for index in self.selected(*followers) if followers else ():
                index.drop(issue, self.day)

    def designate(self):
        for event in sorted(self.due(*DESIGNATIONS, ev.SpecialAlertLifted), key=lambda e: e.date):
            if isinstance(event, ev.SpecialAlertLifted):
                self.subject(event).designations -= {ev.SpecialAlertDesignated}
            else:
                self.subject(event).designations |= {type(event)}
        for event in self.due("removal"):
            self.leave(self.subject(event), *self.universes)
            for index in self.selected(HIGH_DIVIDEND, *AVERAGES):
                index.drop(self.subject(event), self.day)

    def delist(self):
        leavers = []
        for event in self.due(ev.Delisted):
            self.subject(event).delisted = True
            if not event.successor:
                leavers.append(self.subject(event))
        heirs = defaultdict(list)
        for event in self.due("succession"):
            heirs[self.issue(event.successor), bool(event.successor_lists_on)].append(self.subject(event))
            leavers.append(self.subject(event))
        for (heir, is_new), predecessors in heirs.items():
            if self.is_trading(heir):
                self.succeed(heir, predecessors, is_new)
        for issue in leavers:
            self.leave(issue, *self.universes)
            for index in self.selected():
                index.drop(issue, self.day)

    def succeed(self, heir, predecessors, is_new):
        for name, members in self.universes.items():
            if (
                is_new
                and members.intersection(predecessors)
                and (name not in SEGMENTS or name == heir.market)
            ):
                members.add(heir)
        may_enter_focus = is_new or heir in self.universes["topix-1000"] | self.universes["reit"]
        for index in self.selected():
            held = [issue for issue in predecessors if issue in index.factors]
            if held and heir not in index.factors and (index.name != FOCUS or may_enter_focus):
                index.admit_heir(heir, held)
