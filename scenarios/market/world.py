"""The state that every part of the simulation shares: the days, the companies and the agenda."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from decimal import Decimal

from attrs import frozen

from ...domain import events as ev
from ...domain.calendar import Calendar
from ...domain.errors import Refused
from ...domain.universes import UNIVERSES
from .chance import Chance
from .companies import Company, Registrar
from .trading import Floor

DAYS_A_YEAR = 245
# Stories that begin on the last day still need dates for their later steps.
_DAYS_AHEAD = 160


@frozen(kw_only=True)
class Plan:
    """What was asked for. `Options` describes each field."""

    issues: int
    days: int
    seed: int
    start: dt.date = dt.date(2025, 4, 1)
    share_changes: int | None = None
    traded_value: bool = True
    decisions: bool = True
    reports: bool = False

    def __attrs_post_init__(self) -> None:
        checks = [
            (10 <= self.issues <= 50_000, f"issues is {self.issues}: it must be from 10 to 50,000"),
            (self.days >= 1, f"days is {self.days}: it must be at least 1"),
            ((self.share_changes or 0) >= 0, f"share_changes is {self.share_changes}: it cannot be negative"),
            (
                1960 <= self.start.year <= 2094 - self.days // 240,
                f"{self.days} days from {self.start} do not fit the years 1960 to 2095",
            ),
        ]
        if causes := [cause for fine, cause in checks if not fine]:
            raise Refused(*causes)

    def times(self, a_year: float, at_least: int = 1) -> int:
        """How often something happens in all, if it does so often a year to each issue."""
        return max(at_least, round(a_year * self.issues * self.days / DAYS_A_YEAR))


class World:
    """Days are numbered from 0; `now` is today's number."""

    def __init__(self, plan: Plan, calendar: Calendar) -> None:
        self.plan = plan
        self.calendar = calendar
        self.dates = [calendar.on_or_after(plan.start)]
        if calendar.is_halted(self.dates[0]):
            self.dates = [calendar.plus(plan.start, 1)]
        while len(self.dates) < plan.days + _DAYS_AHEAD:
            self.dates.append(calendar.plus(self.dates[-1], 1))
        self.numbers = {day: number for number, day in enumerate(self.dates)}
        self.now = 0
        self.chance = Chance(plan.seed)
        self.registrar = Registrar(self.chance)
        self.floor = Floor(self.chance)
        self.listed: list[Company] = []
        # Dicts rather than sets, for an order that is the same in every run.
        self.members: dict[str, dict[Company, None]] = {universe: {} for universe in UNIVERSES}
        self.surplus: Counter[str] = Counter()
        self.launched: list[str] = []
        self.share_changes_left = plan.times(2, 22) if plan.share_changes is None else plan.share_changes
        self._agenda: defaultdict[int, list[Callable[[], object]]] = defaultdict(list)
        self._news: list[ev.Event] = []

    @property
    def today(self) -> dt.date:
        return self.dates[self.now]

    def date_in(self, business_days: int) -> dt.date:
        return self.dates[self.now + business_days]

    def tell(self, *events: ev.Event) -> None:
        """The user learns of these today."""
        self._news.extend(events)

    def after(self, business_days: int, step: Callable[[], object]) -> None:
        self._agenda[self.now + business_days].append(step)

    def on(self, day: dt.date, step: Callable[[], object]) -> None:
        self._agenda[self.numbers[day]].append(step)

    def work_through_agenda(self) -> None:
        while steps := self._agenda.pop(self.now, None):
            for step in steps:
                step()

    def take_news(self) -> list[ev.Event]:
        news, self._news = self._news, []
        return news

    def pick(self, suits: Callable[[Company], bool] = lambda _: True) -> Company | None:
        """A company that is in no story and has traded before, if a few tries find one."""
        for _ in range(60):
            company = self.chance.pick(self.listed)
            if not company.engaged and company.listed_on < self.now and suits(company):
                return company
        return None

    def engage(self, company: Company, business_days: int) -> None:
        """Keep a company out of other stories for so long."""
        company.engaged = True
        self.after(business_days, lambda: setattr(company, "engaged", False))

    def float_value(self, company: Company) -> float:
        return company.shares * company.ffw_percent / 100 * self.floor.price(company)

    def largest_first(self, companies: Iterable[Company]) -> list[Company]:
        return sorted(companies, key=self.float_value, reverse=True)

    def universes_of(self, company: Company) -> list[str]:
        return [universe for universe, members in self.members.items() if company in members]

    def leave_universes(self, company: Company) -> None:
        """Note a removal that the index rules make by themselves."""
        for members in self.members.values():
            members.pop(company, None)

    def change_members(
        self, universe: str, add: Iterable[Company] = (), remove: Iterable[Company] = ()
    ) -> None:
        members = self.members[universe]
        joining = [company for company in add if company not in members]
        leaving = [company for company in remove if company in members]
        members.update(dict.fromkeys(joining))
        for company in leaving:
            del members[company]
        if joining or leaving:
            self.tell(
                ev.MembershipChanged(
                    date=self.today, universe=universe, add=codes(joining), remove=codes(leaving)
                )
            )


def codes(companies: Iterable[Company]) -> tuple[str, ...]:
    return tuple(sorted(company.code for company in companies))


def hundredths(count: float) -> Decimal:
    """So many hundredths, to the nearest whole one, spelt as a book would store it."""
    whole, rest = divmod(round(count), 100)
    return Decimal(f"{whole}.{rest:02}".rstrip("0") if rest else whole)
