"""The two things asked of RapidOCR: where a picture's lines of print lie, and what a strip of print says."""

import os
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Picture = NDArray[np.uint8]  # Grey, by row and column.

_MODELS = {"Det": "PP-OCRv6_det_small.onnx", "Rec": "PP-OCRv6_rec_small.onnx"}
_MOST_PIXELS = 2_000_000  # Finding lines takes some 300 bytes of memory a pixel.


class Character(NamedTuple):
    text: str
    confidence: float
    across: float  # As a share of the strip's width.


def load() -> None:
    """Raises `ImportError` or `OSError` if the extra is missing or incomplete."""
    for model in _MODELS:
        _engine(model)


@cache
def _engine(model: str) -> Any:
    # Unless told so before it is imported, ONNX Runtime reports its use to its makers.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime
    from rapidocr import RapidOCR

    onnxruntime.disable_telemetry_events()
    # RapidOCR downloads a model that is missing, but not one that is named by its path.
    path = files("rapidocr") / "models" / _MODELS[model]
    if not path.is_file():
        raise FileNotFoundError(path)
    return RapidOCR(
        params={
            f"{model}.model_path": str(path),
            "Global.use_det": model == "Det",
            "Global.use_rec": model == "Rec",
            "Global.use_cls": False,
            "Global.use_preprocess_img": False,
            "Global.use_vertical_padding": False,
            "Global.return_word_box": True,
            "Global.log_level": "critical",
            "Det.limit_side_len": 32,
            "Det.max_candidates": 3000,
            "Rec.rec_img_shape": [3, 48, 96],  # A cell is not padded to the width of a sentence.
            "EngineConfig.onnxruntime.intra_op_num_threads": 1,  # Pages are read side by side instead.
        }
    )


def outlines(picture: Picture, scale: float) -> NDArray[np.float64]:
    """For each line of print, the x and y of its four corners, clockwise from the top left.

    They are sought at a smaller `scale`, which is quicker.
    """
    import cv2

    scale = min(scale, (_MOST_PIXELS / picture.size) ** 0.5)
    if min(picture.shape) * scale < 32:
        return np.zeros((0, 4, 2))
    boxes = _engine("Det")(cv2.resize(picture, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)).boxes
    return np.zeros((0, 4, 2)) if boxes is None else np.asarray(boxes, dtype=float) / scale


def characters(strip: Picture) -> list[Character]:
    """A space lies where the character before it does."""
    result = _engine("Rec")(np.ascontiguousarray(strip))
    if not result.txts or not result.txts[0].strip():
        return []
    details = result.word_results[0]
    steps = (step for word in details.word_cols for step in word)
    found, across = [], 0.0
    for text, confidence in zip(result.txts[0], details.confs, strict=True):
        if not text.isspace():
            across = (next(steps) + 0.5) / details.line_txt_len
        found.append(Character(text, confidence, across))
    return found
