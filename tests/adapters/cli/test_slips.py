"""An auditor's ordinary slips and questions, and whether the answer shows the way."""

import pytest


@pytest.fixture
def corrected(kijun, book, folder):
    """1,050.00 was published for 4 June. With 1001 at 1,300 it is 1,150.00."""
    (folder / "mend.csv").write_text("date,code,close\n2024-06-04,1001,1300\n")
    before = kijun("log --format json").json()[-1]["position"]
    kijun("publish --through 2024-06-05")
    kijun("import mend.csv --correct --reason wrong")
    return before


@pytest.fixture
def weighted(kijun, folder):
    """From weights alone. 1003 has a weight but no close, and 1004 a close but no weight."""
    (folder / "weights.jsonl").write_text(
        '{"type": "weights_reported", "date": "2024-06-03", "weights": {"1001": 60, "1002": 39, "1003": 1}}\n'
    )
    (folder / "closes.csv").write_text("date,1001,1002,1004\n2024-06-03,1000,500,70\n")
    kijun("import weights.jsonl closes.csv")
    kijun("launch topix --on 2024-06-03 --level 1000")


def test_explain_shows_how_to_reach_the_level_that_was_published(kijun, corrected):
    line, way = "explain topix --on 2024-06-04", f"for that level, ask as known at {corrected}"
    assert f"entry {corrected + 2} published 1,050.00, which stands: {way}" in kijun(line).out
    kijun("publish --through 2024-06-05")
    now = kijun(line).out
    assert "1,150.00 = market value 230,000 ÷ divisor 20,000 × 100" in now
    assert f"published 1,050.00, since superseded: {way}" in now and "published 1,150.00" not in now
    then = kijun(f"{line} --known-at {corrected}")
    assert "1,050.00 = market value 210,000" in then.out and "published" not in then.out
    assert f"as known at position {corrected}, recorded" in then.err


def test_a_day_past_the_last_prices_is_not_passed_off_as_a_close(kijun, book):
    assert "prices end on 2024-06-05" in kijun("explain topix --on 2024-06-10").out
    assert "prices end" not in kijun("explain topix --on 2024-06-05").out


def test_the_log_says_what_was_published_replaced_and_retracted(kijun, corrected):
    kijun("publish --through 2024-06-05")
    kijun(f"retract {corrected + 4} --reason withdrawn")
    _, published, _, restated, retraction = kijun(
        "log --from 2024-06-04 --to 2024-06-04 --format json"
    ).json()
    assert published["details"].startswith(f"topix 1050.00; as known at {corrected}, by kijun ")
    assert restated["details"].endswith(f"; replaces {published['position']}")
    assert retraction["details"] == f"entry {corrected + 4}"
    assert "there is no such entry" in kijun("log --type split").err


def test_known_at_taken_for_the_days_date_does_not_advise_a_launch(kijun, book):
    error = kijun("levels topix --known-at 2024-06-04", 2).err
    assert "when entries were recorded" in error and "kijun launch" not in error
    assert "kijun launch growth" in kijun("levels growth", 2).err


@pytest.mark.parametrize(
    "line", ["levels topix", "constituents topix --on 2024-06-03", "explain topix --on 2024-06-03"]
)
def test_figures_sized_by_weights_alone_are_called_nominal(kijun, weighted, market, line):
    assert "nominal scale" in "".join(kijun(line)[1:])
    kijun("import market.jsonl --book shares.db")
    kijun("launch topix --on 2024-06-03 --book shares.db")
    assert "nominal" not in "".join(kijun(f"{line} --book shares.db")[1:])


@pytest.mark.parametrize(
    ("code", "why"),
    [
        ("1001", "it is in the universe topix, by the weight file"),
        ("1003", "the book has no price to turn its weight into index shares"),
        ("1004", "the book has no listing of it"),
    ],
)
def test_a_story_says_only_what_the_book_knows(kijun, weighted, code, why):
    assert (
        kijun(f"explain topix --on 2024-06-03 --code {code} --format csv").column("reason")[0].startswith(why)
    )


def test_no_other_company_is_offered_for_an_unknown_code(kijun, book):
    assert "did you mean" not in kijun("explain topix --on 2024-06-03 --code 1009", 2).err


def test_a_total_return_without_dividends_says_so(kijun, book, folder):
    (folder / "series.csv").write_text("date,close\n2024-06-04,1050\n")
    lines = ("levels topix", "reconcile topix series.csv --variant total_return --tolerance-bp 100")
    assert all("no dividends" in kijun(line).err for line in lines)
    (folder / "paid.csv").write_text(
        "type,date,code,ex_date,amount\ndividend_estimated,2024-06-03,1001,2024-06-04,1\n"
    )
    kijun("import paid.csv")
    assert not any("no dividends" in kijun(line).err for line in lines)


def test_reconcile_counts_the_days_that_it_could_not_compare(kijun, book, folder):
    (folder / "series.csv").write_text("date,close\n2024-05-31,990\n2024-06-04,1050\n2024-06-06,1200\n")
    done = kijun("reconcile topix series.csv")
    assert done.out.startswith("TOPIX, price, against")
    assert "1 day compared" in done.err and "not compared: 2 days of the series" in done.err


def test_a_launch_without_a_level_says_where_it_starts(kijun, market):
    kijun("import market.jsonl")
    assert "starts at its base value" in kijun("launch topix --on 2024-06-03").err
    assert "base value" not in kijun("launch topix --on 2024-06-03 --level 9 --correct --reason slip").err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_head_is_read_from_the_file_where_it_was_kept(kijun, book, folder, encoding):
    (folder / "head.txt").write_text(kijun("audit").out, encoding=encoding, newline="\r\n")
    assert "the head that was given is entry" in kijun("audit --head head.txt").err
    (folder / "head.txt").write_text("f" * 64, encoding=encoding)
    kijun("audit --head head.txt", 1)


def test_a_head_that_is_no_hash_never_passes(kijun, book, folder):
    (folder / "empty.txt").touch()
    (folder / "two.txt").write_text(kijun("audit").out + "0" * 64)
    for head in ("empty.txt", "two.txt", "absent.txt", "10ebcdd9dd76", "''"):
        kijun(f"audit --head {head}", 2)


@pytest.mark.parametrize(
    "line",
    ["levels topix --output out.xlsx", "audit --output out.PDF", "export out.zip", "log --output out.csv.gz"],
)
def test_text_is_not_written_under_another_formats_name(kijun, book, folder, line):
    assert "kijun writes no" in kijun(line, 2).err
    assert not list(folder.glob("out.*"))


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("explain topix", "give --on DATE."),
        ("levels", "give INDEX."),
        ("live --output x.csv", "--output"),
        ("review topix --on 2024-06-03 --record --book nope.db", "there is no book at"),
        ("levels topix --output --fromat", "--output"),
        ("retract 3", "give --reason TEXT."),
        ("levels topix --on 2024-06-04", "there is no --on here: give --from DATE and --to DATE."),
        ("publish --to 2024-06-04", "give --through DATE."),
        ("constituents topix --date 2024-06-04", "give --on DATE."),
    ],
)
def test_a_missing_or_mistaken_option_is_answered_with_the_right_one(kijun, line, advice):
    assert advice in kijun(line, 2).err


@pytest.mark.parametrize(
    "line",
    [
        "serve --port 80.6",
        "sweep caps.toml topix --workers 1.5",
        "run load --clients 0.4",
        "run load --seconds 0.4",
        "run benchmark --repeats 0.4",
    ],
)
def test_no_count_is_rounded(kijun, line):
    assert "not a whole number" in kijun(line, 2).err


@pytest.mark.parametrize(
    ("header", "row", "last"),
    [
        ("type,date,code,old,new", "split,2024-06-03,{},1,2", "error: and 300 more problems"),
        ("date,code,close", "2024-06-03,{},dear", "error: bad.csv: and 400 more problems"),
    ],
)
def test_a_long_refusal_ends_by_counting_the_rest(kijun, folder, header, row, last):
    (folder / "bad.csv").write_text("\n".join([header, *map(row.format, range(1001, 1501))]))
    assert kijun("import bad.csv", 2).err.splitlines()[-1] == last


@pytest.mark.parametrize(
    ("line", "start"), [("levels topix --format csv --output -", "date,"), ("export -", '{"kijun_export"')]
)
def test_a_dash_is_standard_output(kijun, book, line, start):
    assert kijun(line).out.startswith(start)
