"""Write a small model in the current format, with its synthetic panel and its predictions.

    python tests/duration/make_stored_model.py

Run it once for each new format. The folders of earlier formats stay as they are.
"""

from pathlib import Path

from pensionlens import load_study
from pensionlens.duration import fitting
from pensionlens.duration.assign import assign_durations, train_afresh
from pensionlens.duration.card import MODEL_FORMAT_VERSION
from pensionlens.duration.known import known_durations
from pensionlens.duration.store import save_model
from pensionlens.duration.training_set import DurationRequest
from pensionlens.ingest.reading import read_schemes
from pensionlens.simulation.demo import synthetic_panel
from pensionlens.simulation.demo_curves import synthetic_curves

STUDY = """name = "stored"
synthetic = true

[schemes]
files = ["synthetic_schemes.csv"]
currency = "GBP"

[duration]
sensitivity_step = 1.0
splits = 1
"""


def main(folder):
    folder.mkdir(parents=True)
    made = synthetic_panel(synthetic_curves(), seed=0, sponsors=20)
    panel, years = made.inputs, made.truth["duration_years"]
    with_history = panel["scheme_id"] > "SYN02"
    panel["duration"] = years.round(1).where(
        with_history & (panel.index % 2 == 0) & (panel["scheme_id"] < "SYN18")
    )
    panel["obligation_change_rate_up"] = (-panel["obligation"] * years / 115).where(
        with_history & (panel.index % 3 == 0)
    )
    panel["total_assets"] = panel["total_assets"].mask(panel.index % 5 == 0)
    panel.to_csv(folder / "synthetic_schemes.csv", index=False, float_format="%.6g")
    (folder / "study.toml").write_text(STUDY, encoding="utf-8")

    def train_and_save(training):
        model = train_afresh(training)
        save_model(model, folder / "model", card_html="")
        (folder / "model/card.html").unlink()
        return model

    fitting._HALVINGS = 6
    study = load_study(folder / "study.toml")
    schemes = read_schemes(study).schemes
    columns = assign_durations(
        schemes, known_durations(schemes, study.duration), DurationRequest.of(study), None, train_and_save
    ).columns
    columns[columns["duration_source"] == "predicted"].to_csv(folder / "predicted.csv", index_label="row")


if __name__ == "__main__":
    main(Path(__file__).parent / "stored" / f"v{MODEL_FORMAT_VERSION}")
