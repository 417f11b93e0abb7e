"""The methods of measurement: one module or package for each kind of rig.

Each one defines ``METHOD``. It is found automatically, so a new method needs no registration.
"""

import pkgutil
from functools import cache
from importlib import import_module

from colburn.base.errors import InputError
from colburn.base.wording import did_you_mean, join_words, quoted
from colburn.campaign.keys import Campaign
from colburn.reduce.method import Method


@cache
def methods() -> dict[str, Method]:
    """Return every method, by the name that a campaign file uses for it."""
    modules = [import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
    return {module.METHOD.name: module.METHOD for module in modules}


def method_named(name: str) -> Method:
    """Return the method with this name, or raise InputError with the names to choose from."""
    if name not in methods():
        known = list(methods())
        raise InputError(
            f"{quoted(name)} is not known.{did_you_mean(name, known)} Choose {join_words(known, 'or')}.",
            key=("method",),
        )
    return methods()[name]


def refuse_keys_of_other_methods(campaign: Campaign, method: Method) -> None:
    """Refuse a key of the campaign file that only other methods read."""
    for other in methods().values():
        for key in other.campaign_keys:
            if key in campaign.model_fields_set and key not in method.campaign_keys:
                raise InputError(f"the method {method.name} has no use for it.", key=(key,))
