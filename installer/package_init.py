"""Freightplan plans which vehicles to send on which route and day. Its manual's page of commands describes this module.

The public names load on first use, since every worker process imports this package on its way to a small part of it.
"""

import importlib as _importlib
import typing as _typing

if _typing.TYPE_CHECKING:
    from freightplan.public import *  # noqa: F403


def __getattr__(name: str) -> _typing.Any:
    public = _importlib.import_module("freightplan.public")
    if name != "__all__" and name not in public.__all__:
        raise AttributeError(f"module 'freightplan' has no attribute {name!r}")
    return getattr(public, name)


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))
