import json

import pandas as pd
import pytest
from support import write_study

from pensionlens import load_study
from pensionlens.ingest.reading import read_schemes


@pytest.fixture
def read(tmp_path):
    """Save tables, texts or dictionaries under their names, and read them all with no default currency."""

    def read(files, **schemes):
        for name, content in files.items():
            if name.endswith(".xlsx"):
                with pd.ExcelWriter(tmp_path / name) as book:
                    for title, rows in content.items():
                        pd.DataFrame(rows).to_excel(book, sheet_name=title, header=False, index=False)
            elif isinstance(content, pd.DataFrame):
                content.to_csv(tmp_path / name, index=False)
            elif content is not None:
                (tmp_path / name).write_text(
                    content if isinstance(content, str) else json.dumps(content), "utf-8"
                )
        study = load_study(write_study(tmp_path, schemes={"files": list(files)} | schemes))
        settings = study.schemes.model_copy(update={"currency": schemes.get("currency")})
        ingested = read_schemes(study.model_copy(update={"schemes": settings}))
        assert (
            ingested.summary.rows_read
            == len(ingested.schemes) + (ingested.issues["action"] == "dropped").sum()
        )
        return ingested

    return read
