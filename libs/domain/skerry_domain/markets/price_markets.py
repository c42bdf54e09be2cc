"""The day-ahead markets whose prices Skerry can fetch."""

from typing import Literal, NamedTuple

from skerry_domain.fields import FieldError
from skerry_domain.markets.bidding_zones import ZONE_CODES, is_area_code, zone_name

SourceName = Literal["entsoe", "omie", "epias"]

_ZONES = {"entsoe": tuple(ZONE_CODES), "omie": ("ES", "PT"), "epias": ("TR",)}
_CURRENCIES = {"omie": ("EUR",), "epias": ("TRY", "EUR", "USD")}


class PriceMarket(NamedTuple):
    source: SourceName
    zone: str
    currency: str


def find_market(source: SourceName, zone: str | None, currency: str | None) -> PriceMarket:
    """Without a zone it is the source's only one, and without a currency its usual one."""
    zones, currencies = _ZONES[source], _CURRENCIES.get(source)
    if zone is None and len(zones) == 1:
        zone = zones[0]
    if zone is None or not (zone in zones or (source == "entsoe" and is_area_code(zone))):
        given = "needs a zone" if zone is None else f"has no zone {zone[:40]!r}"
        other = ", or an area's 16-character EIC" if source == "entsoe" else ""
        raise FieldError(("zone",), f"{source} {given}; give one of {', '.join(zones)}{other}")
    currency = currency or (currencies[0] if currencies else "EUR")
    if currencies and currency not in currencies:
        cause = f"{source} gives prices in {', '.join(currencies)}, not {currency[:40]!r}"
        raise FieldError(("currency",), cause)
    return PriceMarket(source, zone_name(zone), currency)
