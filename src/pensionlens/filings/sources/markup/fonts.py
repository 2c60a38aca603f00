"""How wide text is: by the font that the file embeds, or failing that by a common one of its kind.

A converter may set a whole row as one string, so an error in the width of its label moves every figure in it.
"""

import base64
import io
import logging
import re
from collections.abc import Mapping

from pensionlens.filings.sources.markup.looks import Look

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
_DIGIT, _TYPED, _SERIF, _BOLDER = 0.556, 0.6, 0.9, 1.05
_EMBEDDED = re.compile(r"base64,([\w+/=\s]+)")


class Fonts:
    def __init__(self, faces: Mapping[tuple[str, bool], str]) -> None:
        self._faces = faces
        self._widths: dict[tuple[str, bool], tuple[dict[str, float], float]] = {}

    def width(self, text: str, look: Look) -> float:
        face = (look.family, look.bold)
        widths, other = self._widths.get(face) or self._widths.setdefault(face, self._measured(*face))
        ems = sum([widths.get(letter, other) for letter in text])
        return ems * look.size + len(text) * look.letter_spacing + text.count(" ") * look.word_spacing

    def _measured(self, family: str, bold: bool) -> tuple[dict[str, float], float]:
        """Letters' widths in ems, and that of any other."""
        if "mono" in family or "courier" in family:
            usual, other = {}, _TYPED
        else:
            scale = _SERIF if re.search("times|^serif|georgia|garamond|calibri", family) else 1
            other = _DIGIT * scale
            scale *= _BOLDER if bold else 1
            usual = {letter: width * scale for letter, width in _USUAL.items()}
            usual |= dict.fromkeys("abdeghnopqu", _DIGIT * scale)
        rule = self._faces.get((family, bold)) or self._faces.get((family, not bold), "")
        return usual | _embedded_widths(rule), other


def _embedded_widths(rule: str) -> dict[str, float]:
    if not (found := _EMBEDDED.search(rule)):
        return {}
    from fontTools.ttLib import TTFont

    # Converters' fonts are often a little malformed, which is nothing that a user can act on.
    logging.getLogger("fontTools").setLevel(logging.CRITICAL)
    try:
        font = TTFont(io.BytesIO(base64.b64decode(found[1])), lazy=True)
        # Numbers for names spare it reading the glyphs themselves.
        font.setGlyphOrder([str(glyph) for glyph in range(font["maxp"].numGlyphs)])
        em, metrics = font["head"].unitsPerEm, font["hmtx"]
        return {chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}
    except Exception:  # A damaged font fails in many ways, and a browser would also fall back.
        return {}
