"""Fills the HTML templates, which escape every value."""

from typing import Any


def render(template: str, **values: Any) -> bytes:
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
