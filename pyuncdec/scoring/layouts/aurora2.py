"""A summary of all systems, and Aurora's table for each."""

from collections.abc import Sequence

from pyuncdec.scoring.aurora import aurora_summary, aurora_table
from pyuncdec.scoring.results import Row
from pyuncdec.scoring.table import Table

AVERAGED_SNRS = (0, 20)


def summaries(rows: Sequence[Row]) -> list[Table]:
    return [aurora_summary(rows)]


def details(rows: Sequence[Row]) -> list[Table]:
    systems: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        systems.setdefault((row.training, row.system), []).append(row)
    return [aurora_table(own) for own in systems.values()]
