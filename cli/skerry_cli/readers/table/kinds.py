"""What kind of series a header or a register's name speaks of."""

from skerry_cli.readers import words
from skerry_cli.readers.series import Kind


def kind_in(text: str) -> Kind | None:
    """Consumption counts as load here; `meaning` decides when it is a grid meter's import."""
    if words.NOT_METERED_ENERGY.within(text):
        return Kind.OTHER
    if words.PRICE.within(text) or words.MAYBE_PRICE.within(text):
        return Kind.PRICE
    draws, feeds = words.IMPORT.within(text), words.EXPORT.within(text)
    if draws or feeds:
        return Kind.NET if draws and feeds else Kind.IMPORT if draws else Kind.EXPORT
    if words.NET.within(text):
        return Kind.NET
    makes = words.PV.within(text)
    uses = words.CONSUMPTION.within(text) or words.LOAD.within(text)
    if uses and not makes and words.GRID.within(text):
        return Kind.IMPORT
    if makes or uses:
        return Kind.OTHER if makes and uses else Kind.PV if makes else Kind.LOAD
    return None


def kind_of_register(text: str) -> Kind | None:
    """For a name such as 'Tariff 1' or 'Sell' whose unit shows that it is not a price."""
    if kind := kind_in(words.MAYBE_PRICE.removed_from(text)):
        return kind
    if words.SELLING.within(text):
        return Kind.EXPORT
    return Kind.IMPORT if words.BUYING.within(text) else None


def distinguishing_words(text: str) -> str:
    """What is left of a name without its kind: a site's name, or a register's."""
    for terms in (
        *(words.IMPORT, words.EXPORT, words.NET, words.PV, words.CONSUMPTION, words.LOAD),
        *(words.AMOUNT, words.COUNTER, words.GRID, words.FILLER),
    ):
        text = terms.removed_from(text)
    return text
