"""How much of b benchmark error could explain. The report's tile and its text both ask here."""

from enum import Enum, auto

from pensionlens.econometrics.notes import MechanicalBias, RobustnessNotes
from pensionlens.runs.folder import Run


class Explained(Enum):
    NOT_POSITIVE = auto()
    BY_CHANCE = auto()
    WHOLLY = auto()
    WITH_CHANCE = auto()  # In part, and chance could supply the rest.
    IN_PART = auto()


def explained(bias: MechanicalBias) -> Explained:
    if bias.estimate <= 0:
        return Explained.NOT_POSITIVE
    if bias.estimate <= bias.at(0).high:
        return Explained.BY_CHANCE
    if bias.explaining_error_bp is not None and bias.fits(bias.explaining_error_bp):
        return Explained.WHOLLY
    if bias.estimate <= bias.at(bias.largest_error_bp).high:
        return Explained.WITH_CHANCE
    return Explained.IN_PART


def mechanical_share(bias: MechanicalBias) -> float:
    """Of a positive b, at the largest error that fits the panel."""
    return max(bias.at(bias.largest_error_bp).mean_estimate, 0) / bias.estimate


def bias_of(run: Run, spec: str) -> MechanicalBias | None:
    return next((one for one in run.detail("robustness", RobustnessNotes).biases if one.spec == spec), None)
