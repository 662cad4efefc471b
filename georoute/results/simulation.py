"""`Simulation`: what `simulate` returns."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from georoute.common.files import PathLike, check_output, saving
from georoute.connectors.exports.csv_file import write_csv
from georoute.results.plan_file import Json

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

SIMULATION_ENDINGS = (".png", ".svg", ".pdf", ".csv", ".json")


@dataclass(frozen=True, eq=False)
class Simulation:
    """The same days, driven under each policy. Columns that end in _s are seconds, and in _m metres.

    Attributes:
        summary: What was assumed.
    """

    summary: dict[str, Any]
    _rows: list[Json] = field(repr=False)

    @cached_property
    def days(self) -> "pd.DataFrame":
        """A DataFrame with a row for each policy and day."""
        import pandas as pd

        return pd.DataFrame(self._rows).drop(columns="stops")

    @cached_property
    def table(self) -> "pd.DataFrame":
        """A DataFrame with each policy's mean over the days."""
        return self.days.drop(columns="day").groupby("policy", sort=False).mean().round(1).reset_index()

    def plot(self) -> "Figure":
        """A figure that compares the policies."""
        from georoute.maps.policy_plot import policy_plot

        return policy_plot(self.summary, self._rows)

    def save(self, path: PathLike) -> None:
        """Write the comparison to a file.

        Args:
            path: Its ending chooses the plot (.png, .svg, .pdf), the table (.csv), or all with each stop's time
                (.json).
        """
        path = check_output(path, SIMULATION_ENDINGS)
        if path.suffix.lower() == ".csv":
            write_csv(self.table, path)
            return
        with saving(path) as draft:
            if path.suffix.lower() == ".json":
                content = json.dumps({"summary": self.summary, "days": self._rows}, ensure_ascii=False)
                draft.write_text(content + "\n", encoding="utf-8")
            else:
                self.plot().savefig(draft, dpi=150)

    def _repr_html_(self) -> str:
        return str(self.table.to_html(index=False))
