from bench.decomposition import HullBound, HullFile
from bench.reporting import write_report
from tests.bench.reporting.records import digest, record, store


def hull_table(path, **changes):
    fields = {
        "case": "miso-s1",
        "case_hash": digest("miso-s1"),
        "offers": "hybrid",
        "synthetic": True,
    }
    fields |= {"bound": 1000, "upper": 1000, "lp_bounds": {"HM-2": 990, "TIGHT": 999, "F-2": 985}}
    HullFile(bounds=[HullBound(**fields | changes)]).write(path)
    return next(t for t in write_report(path, figures=False).tables if t.name == "hull")


def texts(table):
    return [[cell.text for cell in row[1:]] for row in table.rows]


def test_distance_and_share_closed(tmp_path):
    table = hull_table(store(tmp_path, [record(case="miso-s1")]))
    assert table.rows[0][0].text == "miso-s1 (synthetic), hybrid offers"
    assert texts(table) == [
        ["HM-2", "990.00", "1,000.00", "10.00", "0.0"],
        ["TIGHT", "999.00", "1,000.00", "1.00", "90.0"],
        ["F-2", "985.00", "1,000.00", "15.00", "-50.0"],
    ]


def test_an_unconverged_hull_bound_is_a_range(tmp_path):
    _, tight, weak = texts(hull_table(tmp_path, upper=1010))
    assert tight[2:] == ["1,000.00 to 1,010.00", "1.00 to 11.00", "≥ 45.0"]
    assert weak[-1] == "≤ -25.0"


def test_the_bound_of_a_changed_case_is_left_out(tmp_path):
    table = hull_table(store(tmp_path, [record(case="miso-s1")]), case_hash="older")
    assert table.rows == []
    assert "has changed" in table.notes[-1]
