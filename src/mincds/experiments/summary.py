"""What a batch found, for each graph and method."""

import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mincds.experiments.store import Row, csv_text
from mincds.io.writers.atomic import replacing
from mincds.model.text import counted, printable

_COLUMNS = (
    "graph",
    "method",
    "runs",
    "failed",
    "share_feasible",
    "best",
    "mean",
    "stdev",
    "worst",
    "lower_bound",
    "mean_seconds",
)
_SHOWN_COLUMNS = ("graph", "method", "runs", "share_feasible", "best", "mean", "stdev", "lower_bound")
_SHOWN_ROWS = 40


@dataclass(frozen=True)
class BatchReport:
    """What `batch` returns. `runs` holds the rows of runs.csv, as dictionaries."""

    folder: Path
    runs: list[Row] = field(repr=False)

    @property
    def failed(self) -> list[Row]:
        """The runs that ended in an error."""
        return [row for row in self.runs if row["error"]]

    def summary(self) -> str:
        """A table for people to read."""
        groups = _groups(self.runs)
        columns = _fitted(_SHOWN_COLUMNS, self.runs)
        table = [columns, *([_shown(group[key]) for key in columns] for group in groups[:_SHOWN_ROWS])]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
        if len(groups) > _SHOWN_ROWS:
            lines.append(f"and {len(groups) - _SHOWN_ROWS:,} more in summary.csv")
        return "\n".join([*lines, f"{counted(len(self.runs), 'run')} in {printable(self.folder)}"])


def write_summary(folder: Path, runs: list[Row]) -> None:
    """Writes the summary into the batch's folder."""
    with replacing(folder / "summary.csv") as stream:
        stream.write(csv_text(_groups(runs), _fitted(_COLUMNS, runs)))


def _fitted(columns: Sequence[str], runs: list[Row]) -> list[str]:
    """Under a budget, the bound on what it buys takes the place of that on cost."""
    bound = _measure_of(runs[0])[1] if runs else "lower_bound"
    return [bound if key == "lower_bound" else key for key in columns]


def _measure_of(row: Row) -> tuple[str, str]:
    """The column that the runs compete in, and that of its bound."""
    if "served" not in row:
        return "cost", "lower_bound"
    return ("delivery", "delivery_bound") if "delivery" in row else ("served", "served_bound")


def _shown(value: Any) -> str:
    return "-" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def _groups(runs: list[Row]) -> list[Row]:
    grouped = defaultdict(list)
    for row in runs:
        grouped[row["graph"], row["method"]].append(row)
    return [{"graph": graph, "method": method} | _figures(rows) for (graph, method), rows in sorted(grouped.items())]


def _figures(rows: list[Row]) -> Row:
    """Best, mean and spread are of the cost, or else the size; under a budget, of what it buys."""
    key, bound = _measure_of(rows[0])
    best, worst = (min, max) if key == "cost" else (max, min)
    values = [row[key] for row in rows if row["feasible"]]
    ended = [row for row in rows if not row["error"]]
    return {
        "runs": len(rows),
        "failed": len(rows) - len(ended),
        "share_feasible": len(values) / len(rows),
        "best": best(values, default=None),
        "mean": statistics.fmean(values) if values else None,
        "stdev": statistics.stdev(values) if len(values) > 1 else None,
        "worst": worst(values, default=None),
        bound: worst((row[bound] for row in ended if row[bound] is not None), default=None),
        "mean_seconds": round(statistics.fmean(row["seconds"] for row in ended), 6) if ended else None,
    }
