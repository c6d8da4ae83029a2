from pyuncdec.scoring.layouts.aurora5 import details, summaries
from pyuncdec.scoring.results import Row

ERRORS = {"car": (1, 9), "living-room": (8, 20), "office": (4, 12), "dry": (2, 6), "dev": (3, 5)}
ROWS = [
    Row(system, "clean", scenario, "noise", snr, 100, 0, 0, errors)
    for system in ("whole", "interior")
    for scenario, counts in ERRORS.items()
    for snr, errors in zip(("clean", "5"), counts, strict=True)
    if (system, scenario) != ("interior", "car")
]


def test_the_summary_averages_only_what_is_whole():
    [table] = summaries(ROWS)
    assert table.header[2:] == ["dev", "dry", "office", "living-room", "car", "rooms", "all"]
    assert [row[2:] for row in table.rows] == [[4, 4, 8, 14, 5, 11, 7.75], [4, 4, 8, 14, None, 11, None]]


def test_conditions_are_rows_and_systems_columns():
    [table] = details(ROWS)
    assert table.rows[:3] == [["dry", "clean", 2, 2], ["dry", "5", 6, 6], ["dry", "mean", 4, 4]]
    assert table.rows[-1] == ["car", "mean", 5, None]
