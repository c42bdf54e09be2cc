"""Numbers the states of a community's readings and trades that were billed.

They are written under the current edition, and each settlement of a month ends it. So what a bill
was made from can be read again after a correction.
"""

from dataclasses import dataclass

from skerry_runtime.stores.store import Store


@dataclass(frozen=True)
class Edition:
    """The edition under which a community's readings and trades are written now."""

    number: int


def current_edition(store: Store, community: str) -> int:
    return (store.get(Edition, community) or Edition(0)).number


def end_edition(store: Store, community: str) -> None:
    store.put(community, Edition(current_edition(store, community) + 1))
