import re

from builders import day, two_issues
from records import MON, TUE, close

from kijun.domain.event_format import parse_event
from kijun.scenarios.embedding import IndexDesk, embedding


def test_the_desk_serves_what_it_published_across_restarts_and_corrections(tmp_path):
    with IndexDesk(tmp_path) as desk:
        desk.receive("1", two_issues().events())
        assert desk.receive("2", [parse_event(close(TUE, 1100))]) == 1
        desk.close_day(day(TUE))
    with IndexDesk(tmp_path) as desk:
        desk.correct(parse_event(close(TUE, 1120)), operator="ito", reason="amended")
        assert desk.receive("2", [parse_event(close(TUE, 1100))]) == 0
        assert [desk.published_level("topix", day(date)) for date in (MON, TUE)] == [1000, 1050]
        desk.close_day(day(TUE))
        assert desk.published_level("topix", day(TUE)) == 1060


def test_the_scenario_tells_its_story(capsys):
    embedding()
    told = capsys.readouterr().out
    assert "again: 0 recorded" in told
    assert "refused from the feed" in told
    was, now = re.search(r"restates \S+ from (\S+) to (\S+)\.\n", told).groups()
    assert f"TOPIX {was}" in told
    assert float(now) > float(was)
    assert told.endswith("The audit of 7 publications passes.\n")
