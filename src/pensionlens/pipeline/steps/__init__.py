"""One module per step. Its `run(draft)` returns the small tables to show as Prefect artifacts, by name."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

Artifacts = dict[str, "pd.DataFrame"]
