"""Jinja templates, with everything escaped."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from pensionlens.reporting.shared.blocks import Explorer, Figure, Points, Table
from pensionlens.version import __version__

_TEMPLATES = Environment(
    loader=PackageLoader("pensionlens.reporting.shared"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.tests["table"] = lambda block: isinstance(block, Table)
_TEMPLATES.tests["figure"] = lambda block: isinstance(block, Figure)
_TEMPLATES.tests["explorer"] = lambda block: isinstance(block, Explorer)
_TEMPLATES.tests["points"] = lambda block: isinstance(block, Points)
_TEMPLATES.policies["json.dumps_kwargs"] = {
    "ensure_ascii": False,
    "allow_nan": False,
    "separators": (",", ":"),
}


def render(template: str, **context: Any) -> str:
    return _TEMPLATES.get_template(template).render(version=__version__, **context)


def page_html(title: str, caveat: str, sections: Any) -> str:
    """A self-contained page of sections."""
    return render("page.html", title=title, caveat=caveat, sections=sections)
