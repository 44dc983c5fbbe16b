"""A seeded life of one book, through its public face: what befalls it, and what must hold throughout."""

import contextlib
import datetime as dt
import random
import shutil
from collections import Counter
from decimal import Decimal

import attrs
from servers import Database

import kijun
from kijun import events as ev
from kijun.scenarios.market import generate_days

DAY = dt.timedelta(days=1)
# Without these nothing else holds, so they are never held back.
FOUNDATIONS = (ev.Listed, ev.PricesRecorded, ev.IndexLaunched)


def answer(book, question, known_at):
    """All that a caller would see of a question's answer, or of its refusal."""
    method, arguments, options = question
    try:
        found = getattr(book, method)(*arguments, **options, known_at=known_at)
    except kijun.Refused as refusal:
        return str(refusal), getattr(refusal, "levels", None)
    return found, getattr(found, "notes", ()), getattr(found, "warnings", ())


def levels(book, index, **options):
    """Levels by day, as far as there are any."""
    try:
        table = book.levels(index, **options)
    except kijun.Refused as refusal:
        table = getattr(refusal, "levels", ())
    return {row.date: row[1:4] for row in table}


class Simulation:
    def __init__(self, seed, folder, *, issues, days):
        self.chance, self.folder, self.path = random.Random(seed), folder, folder / "book.db"
        start = dt.date(2025, 3, 1) + self.chance.randrange(75) * DAY
        self.coming = list(
            generate_days(issues=issues, days=days, seed=seed, start=start, reports=seed % 3 == 2)
        )
        self.book = kijun.Book.open(self.path)
        self.days, self.told, self.held_back, self.remembered, self.old_caches = [], [], [], [], []
        self.indices, self.fixed_forward, self.done = [], False, Counter()
        self.next_days()

    def run(self):
        steps = {
            self.next_days: 7,
            self.publish: 5,
            self.held_back_fact: 2,
            self.late_dividend: 1,
            self.late_split: 1,
            self.late_merger: 1,
            self.late_calendar_change: 1,
            self.late_launch: 1,
            self.official_review: 1,
            self.correct_a_price: 2,
            self.correct_a_fact: 1,
            self.retract: 2,
            self.reopen: 1,
            self.spoil_cache: 3,
            self.follow: 1,
        }
        try:
            while self.coming:
                # Dealt from a pack, so that even a short life has every kind of step.
                for step in self.chance.sample(list(steps), sum(steps.values()), counts=steps.values()):
                    step()
                    self.ask()
            self.publish()
            self.follow()
            for question, position, expected in self.remembered:
                assert answer(self.book, question, position) == expected, (question, position)
            self.audit()
        finally:
            self.book.close()
        return self.done

    # What must hold

    def ask(self):
        """A new question is answered as a cold replay answers it, and an old one as it was."""
        index, day = self.chance.choice(self.indices), self.chance.choice(self.days)
        question = self.chance.choice(
            [
                ("levels", (index,), {}),
                ("levels", (index,), {"start": day}),
                ("levels", (index,), {"as_published": True}),
                ("constituents", (index, self.days[-1]), {}),
                ("constituents", (index, day), {}),
                ("adjustments", (index,), {"start": day, "variant": "total_return"}),
                ("corrections", (index,), {"start": day, "end": day + 10 * DAY}),
                ("explain", (index, day), {}),
                ("review", (index, day), {}),
                ("check", (), {"start": day, "end": day + 10 * DAY}),
                ("indices", (), {}),
            ]
        )
        position, found = self.book.head().position, answer(self.book, question, None)
        with kijun.Book.open(self.path, cache=False, read_only=True) as cold:
            assert found == answer(cold, question, None), question
        self.remembered.append((question, position, found))
        question, position, expected = self.chance.choice(self.remembered)
        assert answer(self.book, question, position) == expected, (question, position)

    def audit(self):
        found = self.book.audit(head=next(self.book.entries(self.remembered[0][1] - 1)).hash)
        assert found.ok, str(found.failure)
        self.done.update(publications=found.publications, restatements=len(found.restatements))

    def follow(self):
        with kijun.Follower(self.book, self.folder / "tables.db") as follower:
            follower.catch_up()
        tables = Database(str(self.folder / "tables.db"))
        for table, published in (("kijun_levels", False), ("kijun_published_levels", True)):
            rows = tables.run(f"SELECT index_name, date, price, total_return, net_total_return FROM {table}")
            kept = {
                (name, dt.date.fromisoformat(day)): tuple(map(Decimal, rest)) for name, day, *rest in rows
            }
            assert kept == self.all_levels(as_published=published)
        rows = tables.run("SELECT code, weight FROM kijun_constituents WHERE index_name = 'topix'")
        held = self.book.constituents("topix", max(levels(self.book, "topix")))
        assert {code: Decimal(weight) for code, weight in rows} == {row.code: row.weight for row in held}

    def all_levels(self, **options):
        return {(name, d): v for name in self.indices for d, v in levels(self.book, name, **options).items()}

    # What befalls the book

    def record(self, kind, *events):
        """A fact goes in without `correct` only if it takes no published level to a new value."""
        head = self.book.head()
        try:
            self.book.record(*events)
        except kijun.Refused:
            assert self.book.head() == head
            with contextlib.suppress(kijun.Refused):
                self.done[kind] += bool(self.book.record(*events, correct=True, reason=kind).entries)
        else:
            self.done[kind] += self.book.head() != head
            if kind != "day" and self.indices:
                index = self.chance.choice(self.indices)
                before, after = levels(self.book, index, known_at=head.position), levels(self.book, index)
                for day, published in levels(self.book, index, as_published=True).items():
                    assert after.get(day) in (before.get(day), published), (events, index, day)
        return self.book.head() != head

    def next_days(self):
        events = []
        for day in self.coming[: self.chance.choice([1, 1, 3, 10, 25])]:
            self.days.append(self.coming.pop(0).date)
            for event in day.events:
                late = (
                    self.told
                    and not isinstance(event, FOUNDATIONS)
                    and self.chance.random() < self.lateness(event)
                )
                (self.held_back if late else events).append(event)
        if not self.record("day", *events):
            # Our own late facts have made some of the market's impossible.
            self.record("day", *self.held_back)
            for event in events:
                self.record("day", event)
        self.told += events
        self.indices += [event.index for event in events if isinstance(event, ev.IndexLaunched)]

    def lateness(self, event):
        return (
            0.03
            if isinstance(event, ev.DividendEstimated | ev.DividendDeclared | ev.DividendForecast)
            else 0.15
        )

    def publish(self):
        through = self.chance.choice(self.days[-1:] * 5 + self.days[-20:])
        restate, before = self.chance.choice([None, None, True, False]), self.all_levels(as_published=True)
        try:
            self.book.publish(through, restate=restate, force=True, reason="a made-up market")
        except kijun.Refused as refusal:
            return self.done.update([f"publication refused: {refusal}"[:110]])
        record = self.all_levels(as_published=True)
        if restate is False:
            assert before.items() <= record.items()
            self.fixed_forward = True
        elif restate or not self.fixed_forward:
            due = [
                {key: v for key, v in side.items() if key[1] <= through}
                for side in (record, self.all_levels())
            ]
            assert due[0] == due[1]
        assert not self.book.publish(through, restate=restate).entries
        self.done[f"publish, restate={restate}"] += 1

    def held_back_fact(self):
        for _ in range(min(3, len(self.held_back))):
            self.record("held back", self.held_back.pop(self.chance.randrange(len(self.held_back))))

    def late_dividend(self):
        ex_date, amount = self.chance.choice(self.days), Decimal(self.chance.randint(1, 90))
        date = ex_date + self.chance.choice([-5, 0, 3, 40]) * DAY
        self.record(
            "dividend", ev.DividendDeclared(date=date, code=self.code(), ex_date=ex_date, amount=amount)
        )

    def late_split(self):
        """An earlier close is first given as adjusted through today, so the split reaches back to it."""
        prices, code = self.some(ev.PricesRecorded), self.code()
        if code in prices.closes:
            closes = {code: prices.closes[code] + 1}
            self.record(
                "adjusted", ev.PricesRecorded(date=prices.date, closes=closes, adjusted_through=self.days[-1])
            )
            self.ask()
        self.record("split", ev.Split(date=self.chance.choice(self.days[-30:]), code=code, old=1, new=2))

    def late_merger(self):
        """The new shares and the delisting that they wait for come apart, in either order."""
        survivor, absorbed, day = self.code(), self.code(), self.chance.choice(self.days)
        halves = [
            ev.SharesChanged(date=day, code=survivor, cause="merger", change=10**7, absorbed=absorbed),
            ev.Delisted(
                date=day + self.chance.choice([-70, -3, 70]) * DAY, code=absorbed, successor=survivor
            ),
        ]
        if survivor != absorbed and halves[1].date > self.days[0]:
            self.chance.shuffle(halves)
            self.record("merger", halves[0])
            self.held_back.append(halves[1])

    def late_calendar_change(self):
        day = self.chance.choice(self.days) + self.chance.choice([0, 0, 150]) * DAY
        if day.weekday() < 5 and day in self.days[1:] and self.chance.random() < 0.5:
            for line in self.book.log(type="prices_recorded", start=day, end=day):
                with contextlib.suppress(kijun.Refused):
                    self.book.retract(line.position, reason="the exchange was closed")
            if not self.record("closed day", ev.CalendarChanged(date=day, status="closed")):
                self.record("halted day", ev.CalendarChanged(date=day, status="halted"))
        elif day != self.days[0]:
            self.record("halted day", ev.CalendarChanged(date=day, status="halted"))

    def late_launch(self):
        name = self.chance.choice(["topix-100", "topix-500", "topix-core30", "topix-1000"])
        launch = ev.IndexLaunched(date=self.chance.choice(self.days), index=name, level=Decimal(1000))
        if self.record("launch", launch) and name not in self.indices:
            self.indices.append(name)

    def official_review(self):
        if reviews := [e.event for e in self.book.entries() if isinstance(e.event, ev.ReviewDecided)]:
            review = self.chance.choice(reviews)
            self.record(
                "review", ev.ReviewDecided(date=review.date, index=review.index, members=review.members[1:])
            )

    def correct_a_price(self):
        prices = self.some(ev.PricesRecorded)
        code = self.chance.choice(sorted(prices.closes))
        self.record("price", ev.PricesRecorded(date=prices.date, closes={code: prices.closes[code] * 2}))

    def correct_a_fact(self):
        event = self.some(ev.DividendDeclared | ev.SharesChanged | ev.Listed)
        field = {ev.DividendDeclared: "amount", ev.SharesChanged: "change", ev.Listed: "shares"}[type(event)]
        self.record("fact", attrs.evolve(event, **{field: (getattr(event, field) or 1) * 2}))

    def retract(self):
        """A rare kind of entry is as likely to go as a common one."""
        lines = self.book.log()
        kind = self.chance.choice(sorted({line.type for line in lines} - {"listed", "membership_changed"}))
        lines = [line for line in lines if line.type == kind and (line.date > self.days[0] or line.reason)]
        with contextlib.suppress(kijun.Refused, IndexError):
            line = self.chance.choice(lines)
            self.book.retract(line.position, reason="a mistake")
            self.done["retraction"] += 1
            if kind == "prices_recorded":
                self.record(
                    "prices again",
                    *[e for e in self.told if type(e) is ev.PricesRecorded and e.date == line.date],
                )

    def reopen(self):
        self.book.close()
        self.book = kijun.Book.open(self.path)

    def spoil_cache(self):
        self.book.close()
        cache, how = (
            self.folder / "book.db.cache",
            self.chance.choice(["dropped", "stale", "damaged", "foreign"]),
        )
        kept = cache.read_bytes() if cache.exists() else b""
        cache.unlink(missing_ok=True)
        if how == "stale" and self.old_caches:
            cache.write_bytes(self.chance.choice(self.old_caches))
        elif how == "damaged" and kept:
            damaged = bytearray(kept)
            for _ in range(self.chance.choice([3, 300])):
                damaged[self.chance.randrange(100, len(kept))] ^= 1 << self.chance.randrange(8)
            cache.write_bytes(damaged)
        elif how == "foreign":
            self.cache_of_a_twin(cache)
        self.old_caches.append(kept)
        self.done[f"{how} cache"] += 1
        self.book = kijun.Book.open(self.path)

    def cache_of_a_twin(self, cache):
        """A copy that goes its own way, so that its snapshots have positions that this book will reach."""
        shutil.copy(self.path, self.folder / "twin.db")
        with kijun.Book.open(self.folder / "twin.db", cache=cache) as twin:
            code = self.code()
            with contextlib.suppress(kijun.Refused):
                change = ev.FloatChanged(date=self.days[0] + DAY, code=code, ffw=Decimal("0.05"), id="twin")
                twin.record(change, correct=True, reason="another book")
            levels(twin, "topix")

    def some(self, kind):
        return self.chance.choice([event for event in self.told if isinstance(event, kind)])

    def code(self):
        return self.some(ev.Listed).code
