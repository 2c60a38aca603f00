"""Models on disk: `model.npz`, `card.json` and `card.html`, in a folder named by their content.

`model.npz` holds only dictionaries, lists, text, numbers and arrays, so it can run no code, and it opens
under any version of scikit-learn.
"""

import json
import shutil
from dataclasses import asdict
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd
from pydantic import TypeAdapter

from pensionlens.duration.card import MODEL_FORMAT_VERSION, ModelCard
from pensionlens.duration.history import NO_HISTORY
from pensionlens.duration.model import DurationModel, Forest, Predictor
from pensionlens.duration.training_set import Recipe, TrainingSet
from pensionlens.errors import InputError
from pensionlens.storage.atomic import content_named_folder
from pensionlens.storage.text import safe_file_name
from pensionlens.study.model import Study

_CARD = TypeAdapter(ModelCard)
_LAYOUT, _ARRAY = "layout.json", "$array"
_RESTORE = "Restore the folder from a copy, or name another."
_RETRAIN = "Remove the folder, and the next run trains afresh."


def save_model(model: DurationModel, folder: Path, card_html: str, uncompared: Path | None = None) -> None:
    """If the model is in an `uncompared` folder, only its card is new, and its trees need no packing again."""
    with content_named_folder(folder) as partial:
        _write_model(model, partial, uncompared)
        (partial / "card.html").write_bytes(card_html.encode())


def _write_model(model: DurationModel, folder: Path, packed_in: Path | None = None) -> None:
    if packed_in:
        shutil.copyfile(packed_in / "model.npz", folder / "model.npz")
    else:
        content = {
            "model_id": model.card.model_id,
            "predictor": asdict(model.predictor),
            "without_rate": asdict(model.without_rate) if model.without_rate else None,
        }
        write_archive(content, folder / "model.npz")
    (folder / "card.json").write_bytes(_CARD.dump_json(model.card, indent=2))


def load_model(folder: Path, remedy: str = _RESTORE) -> DurationModel:
    file = folder / "card.json"
    try:
        stored_card = json.loads(file.read_bytes())
        # Checked first, since a later card may have another layout.
        if stored_card["format_version"] > MODEL_FORMAT_VERSION:
            raise InputError("a later pensionlens wrote this model.", "Upgrade pensionlens.", file=folder)
        card = _CARD.validate_python(stored_card)
        file = folder / "model.npz"
        content = read_archive(file)
        if content["model_id"] != card.model_id:
            raise ValueError("it does not belong with card.json")
        without_rate = _predictor(content["without_rate"]) if content["without_rate"] else None
        return DurationModel(_predictor(content["predictor"]), without_rate, card)
    except InputError:
        raise
    # A damaged archive can fail anywhere in zipfile, zlib, json or numpy.
    except Exception as error:
        cause = getattr(error, "strerror", None) or str(error).partition("\n")[0]
        cause = f"it has no {cause}" if isinstance(error, KeyError) else cause
        raise InputError(f"not a usable duration model ({cause}).", remedy, file=file) from None


def _predictor(stored: dict[str, Any]) -> Predictor:
    margins = {kind: float(margin) for kind, margin in stored["margins_years"].items()}
    if NO_HISTORY not in margins or not all(margin >= 0 for margin in margins.values()):
        raise ValueError("its intervals are malformed")
    with_history = _forest(stored["with_history"]) if stored["with_history"] else None
    return Predictor(_forest(stored["without_history"]), with_history, margins)


def _forest(stored: dict[str, Any]) -> Forest:
    forest = Forest(**stored)
    forest.check()
    return forest


def named_model(study: Study) -> DurationModel:
    """The model that `[duration] model` names."""
    return load_model(study.find([f"{study.duration.model}/*"])[0].path.parent)


def model_folder(training: TrainingSet, study_name: str, models: Path) -> Path:
    return models / f"{safe_file_name(study_name)}-{training.model_id}"


def stored_model(training: TrainingSet, folder: Path) -> DurationModel | None:
    if not folder.is_dir():
        return None
    model = load_model(folder, _RETRAIN)
    if model.card.model_id != training.model_id:
        raise InputError("this folder holds another model than its name says.", _RETRAIN, file=folder)
    return model


def save_uncompared(model: DurationModel, training: TrainingSet, folder: Path) -> None:
    """Hand a new model, with its rows, from one step of a run to the step that compares it with others."""
    folder.mkdir()
    _write_model(model, folder)
    training.features.to_parquet(folder / "features.parquet")
    training.record.to_parquet(folder / "record.parquet")
    (folder / "recipe.json").write_bytes(json.dumps(asdict(training.recipe)).encode())


def load_uncompared(folder: Path) -> tuple[DurationModel, TrainingSet]:
    features, record = (pd.read_parquet(folder / f"{name}.parquet") for name in ("features", "record"))
    recipe = Recipe(**json.loads((folder / "recipe.json").read_bytes()))
    return load_model(folder), TrainingSet(features, record, recipe)


def write_archive(content: Any, file: Path) -> None:
    """Nested plain values and arrays, in one numpy archive that opens without pickle."""
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:

        def as_member(array: np.ndarray) -> dict[str, str]:
            name = f"{len(archive.namelist())}.npy"
            with archive.open(name, "w") as stream:
                np.save(stream, array, allow_pickle=False)
            return {_ARRAY: name}

        archive.writestr(_LAYOUT, json.dumps(content, default=as_member))


def read_archive(file: Path) -> Any:
    with ZipFile(file) as archive:

        def from_member(value: dict[str, Any]) -> Any:
            if _ARRAY not in value:
                return value
            with archive.open(value[_ARRAY]) as stream:
                return np.load(stream, allow_pickle=False)

        return json.loads(archive.read(_LAYOUT), object_hook=from_member)
