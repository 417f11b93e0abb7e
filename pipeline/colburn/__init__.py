"""Colburn reduces convection experiments to a correlation, transfers it by analogy, and writes a test report.

The public interface is what ``__all__`` lists here, in ``colburn.physics`` and in ``colburn.plots``.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from colburn.base.version import __version__ as __version__

if TYPE_CHECKING:
    from colburn.analysis import analyse, schema
    from colburn.base.errors import InputError
    from colburn.result import Result

__all__ = ["InputError", "Result", "analyse", "schema"]

# Loaded on first use, so that `colburn --help` and an idle `make` import no numerical library.
_MODULE_BY_NAME = {"analyse": "analysis", "schema": "analysis", "InputError": "base.errors", "Result": "result"}


def __getattr__(name: str) -> Any:
    if name in _MODULE_BY_NAME:
        return getattr(import_module(f"colburn.{_MODULE_BY_NAME[name]}"), name)
    if name in ("physics", "plots"):
        return import_module(f"colburn.{name}")
    raise AttributeError(f"module 'colburn' has no attribute {name!r}")
