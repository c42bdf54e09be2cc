"""The price clients, by the name that a tariff gives."""

from collections.abc import Callable

from skerry_domain.markets.price_markets import SourceName
from skerry_market_gateway.price_sources.entsoe import Entsoe
from skerry_market_gateway.price_sources.epias import Epias
from skerry_market_gateway.price_sources.omie import Omie
from skerry_market_gateway.price_sources.settings import PriceSettings
from skerry_market_gateway.price_sources.source import PriceSource

_CLIENTS: dict[SourceName, Callable[[PriceSettings], PriceSource]] = {
    "entsoe": Entsoe,
    "omie": Omie,
    "epias": Epias,
}


def open_source(name: SourceName, settings: PriceSettings) -> PriceSource:
    """Checks that its settings are there, and sends nothing yet."""
    return _CLIENTS[name](settings)
