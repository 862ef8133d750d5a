"""The pages' templates, which escape whatever they are given."""

import jinja2


def environment_of(*packages: str) -> jinja2.Environment:
    """Returns an environment that looks for a template in each package in turn."""
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([*map(jinja2.PackageLoader, packages)]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["percent"] = lambda share: f"{share:.0%}"
    return environment
