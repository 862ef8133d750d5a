"""What docs/reference.md lists: the public names, the types that they return, and their members."""

import inspect
import pkgutil
import re
from functools import cached_property

from tests.support import ROOT

_ENTRY = re.compile(r"^::: (\S+)(?:\n +options:\n +members: \[(.*)\])?", re.MULTILINE)
ENTRIES = dict(_ENTRY.findall((ROOT / "docs/reference.md").read_text(encoding="utf-8")))
PATHS = {path.rpartition(".")[2]: path for path in ENTRIES}


def found(name):
    return pkgutil.resolve_name(PATHS[name])


def members(name):
    """Returns a class's public methods and properties by name, or those that its entry lists."""
    kind, listed = found(name), ENTRIES[PATHS[name]]
    if listed:
        return {member: vars(kind)[member] for member in listed.split(", ")}
    return {
        member: value
        for member, value in (vars(kind) if inspect.isclass(kind) else {}).items()
        if not member.startswith("_")
        and (inspect.isfunction(value) or isinstance(value, property | cached_property))
    }
