"""How wide text is."""

from collections.abc import Mapping

from pensionlens.filings.sources.markup.styles import Look

# Helvetica's widths in ems, to the nearest class.
_CLASSES = {
    0.22: "ijl'\u2018\u2019",
    0.278: " \xa0ftI.,:;/![]",
    0.333: 'r()-"',
    0.5: "cksvxyzJ",
    0.667: "ABEFKPSTVXYZ&",
    0.74: "wCDGHNOQRU",
    0.86: "mMW%\u2014",
}
_USUAL = {letter: width for width, letters in _CLASSES.items() for letter in letters}
_DIGIT = 0.556


class Fonts:
    def __init__(self, faces: Mapping[str, str]) -> None:
        self._faces = faces

    def width(self, text: str, look: Look) -> float:
        ems = sum([_USUAL.get(letter, _DIGIT) for letter in text])
        return ems * look.size + len(text) * look.letter_spacing + text.count(" ") * look.word_spacing
