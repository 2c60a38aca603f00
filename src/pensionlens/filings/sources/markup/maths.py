"""The LaTeX in which converters from PDF wrap figures, as the plain text that the page showed."""

import re

# A dollar sign that a digit follows opens an amount, and closes no maths.
_MATHS = re.compile(
    r"\$\$(?P<a>[^$<>|]{1,400})\$\$"
    r"|\\\((?P<b>(?:[^\\<>|]|\\[^()]){1,400}?)\\\)"
    r"|(?<![\\A-Z])\$(?P<c>(?:[^$\\<|]|\\.|<(?![/a-z])){1,400}+)\$(?!\(?\d)"
)
_COMMAND = re.compile(r"\\[a-zA-Z]{2}|\\[%$,; ]|[\^_] ?[{\d]")
_BARE_NUMBER = re.compile(r"[-+(£€{]{0,3}\d[-+/\d.,{}() %£€]*(?<![-/( ])(?:[mkx]|bn)?\)?")
_PROSE = re.compile(r"(?<![\\{a-zA-Z])[a-z]{3,} [a-z]{2,}")
_WORDS = re.compile(r"\\(?:text[a-z]{0,2}|mbox|operatorname) ?\{([^{}]*)\}")
_RAISED = re.compile(r"\^ ?(?:\{((?:[^{}]|\{[^{}]*\})*)\}|(\\[a-z]+|\S))")
_SPACED = re.compile(r"(?<=[\d.,£]) +(?=[\d.]|\\%|,(?: ?\d){3})")
_TOKEN = re.compile(r"\\([a-zA-Z]+) ?|\\(.)|[{}_]")
_SYMBOLS = {
    **dict.fromkeys(("sterling", "textsterling", "mathsterling"), "£"),
    **dict.fromkeys(("quad", "qquad", ",", ";", ":", "\\"), " "),
    **{"euro": "€", "yen": "¥", "pm": "±", "mp": "∓", "times": "\u00d7", "sim": "~", "approx": "≈"},
    **{"le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "circ": "°", "cdot": "·", "prime": "'", "!": ""},
    **{"dagger": "†", "ddagger": "‡", "ast": "*", "star": "*", "uparrow": "↑", "downarrow": "↓"},
    **{"rightarrow": "→", "frac": " ", "%": "%", "$": "&#36;", "&": "&amp;"},
}
# Converters take a pound sign for an ornate letter.
_POUND = re.compile(r"\\math(?:bb|cal|frak|scr) ?\{ ?[EFL] ?\}(?= ?\d)")


def without_maths(text: str) -> str:
    """As HTML, in which what was raised is a `sup`."""
    text = text.replace("\\pounds ", "£").replace("\\pounds", "£") if "\\pounds" in text else text
    if "$" not in text and "\\(" not in text:
        return text
    parts, done, at = [], 0, 0
    while found := _MATHS.search(text, at):
        inner = found["a"] or found["b"] or found["c"]
        if _is_maths(inner, found["b"] is not None):
            parts += [text[done : found.start()], _plain(inner)]
            done = at = found.end()
        else:
            at = found.start() + 1
    return "".join([*parts, text[done:]])


def _is_maths(inner: str, in_brackets: bool) -> bool:
    if _COMMAND.search(inner) or (in_brackets and "£" in inner):
        return in_brackets or not _PROSE.search(_WORDS.sub("", inner))
    # In Markdown, \(12\) is as likely to be a negative amount with its brackets escaped.
    return not in_brackets and bool(_BARE_NUMBER.fullmatch(inner))


def _plain(maths: str) -> str:
    maths = _SPACED.sub("", _POUND.sub("£", maths).replace("{,}", ",").replace("~", " "))
    maths = re.sub(r" ?([{}]) ?", r"\1", _WORDS.sub(lambda words: words[1].replace(" ", "\\ "), maths))
    maths = _RAISED.sub(lambda raised: f"<sup>{raised[1] or raised[2] or ''}</sup>", maths)
    return _TOKEN.sub(lambda token: _SYMBOLS.get(token[1] or token[2], token[2] or ""), maths).strip()
