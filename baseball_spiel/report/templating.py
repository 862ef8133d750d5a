"""The pages' templates, which escape whatever they are given."""

from typing import Any

import jinja2


def rendered(template: str, **names: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("baseball_spiel.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["percent"] = lambda share: f"{share:.0%}"
    return environment.get_template(template).render(**names)
