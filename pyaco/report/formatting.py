"""Numbers, settings and pages as a person reads them."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

MISSING = "–"
_HEADINGS = {"mu": "μ", "magnitude": "m", "frequency": "f", "alpha": "α", "beta": "β", "rho": "ρ"}
_METRICS = {"branching": "λ-branching", "mean_branching": "mean λ-branching"}
_MEANINGS = {
    "mu": "colonies",
    "magnitude": "magnitude",
    "frequency": "frequency",
    "alpha": "trail weight",
    "beta": "nearness weight",
    "rho": "evaporation",
}


def label(value: object) -> str:
    """A setting's value or a user's name, on one line and with control characters spelt out."""
    if value is None:
        return MISSING
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in str(value))


def heading(name: str) -> str:
    return _HEADINGS.get(name) or _METRICS.get(name) or name.replace("_", " ")


def long_heading(name: str) -> str:
    return f"{_MEANINGS[name]} {heading(name)}" if name in _MEANINGS else heading(name)


def describe(values: Mapping[str, object], names: Iterable[str]) -> str:
    """Such as "kroA200, m = 0.1, cube". A setting that has no effect, being None, is left out."""
    given = (name for name in names if values[name] is not None or name == "changes")
    return ", ".join(_phrase(name, values[name]) for name in given)


def _phrase(name: str, value: object) -> str:
    if name in ("instance", "topology", "algorithm"):
        return label(value)
    if name == "changes" and value is None:
        return "generated changes"
    return f"{heading(name)}{' = ' if name in _HEADINGS else ' '}{label(value)}"


def number(value: float | None, scale: float | None = None, digits: int = 6) -> str:
    """With the decimals that give `scale`, by default the value itself, so many digits."""
    if value is None:
        return MISSING
    size = abs(value if scale is None else scale)
    if isinstance(value, int) and scale is None:
        return f"{value:,}"
    if not 1e-4 <= size < 1e15:
        return f"{value:.{digits}g}"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(size)))}f}"


def probability(p: float) -> str:
    return f"{p:.4f}" if p >= 1e-3 else f"{p:.1e}"


def slug(text: str) -> str:
    """Part of a file's name that is safe on any system, and in LaTeX's \\includegraphics."""
    return re.sub(r"[^A-Za-z0-9]+", "-", text).strip("-")[:90]


def render(template: str, **values: Any) -> bytes:
    """Fill one of the HTML templates, which escape every value."""
    import jinja2

    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("pyaco.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates.get_template(template).render(values).encode()
