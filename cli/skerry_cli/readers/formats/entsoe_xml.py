"""ENTSO-E's A44 price documents. Each auction, zone and currency is a series of its own."""

from dataclasses import replace

from skerry_cli.readers.channels import Channel, Part
from skerry_cli.readers.context import Context, Origin, quote
from skerry_cli.readers.formats.recording import Recording, as_flagged
from skerry_cli.readers.formats.trees import Element
from skerry_cli.readers.series import Kind
from skerry_cli.readers.units import Dimension, only_unit
from skerry_domain.markets.a44 import Period, read_periods


def read_entsoe_xml(document: Element, context: Context) -> Part:
    if document.tag.startswith("Acknowledgement"):
        raise document.error(f"ENTSO-E sent no data: {quote(document.text_of('text'))}")
    channels = [_channel(period, document.origin) for period in read_periods([document])]
    return Part("ENTSO-E A44", as_flagged(channels, context))


def _channel(period: Period, origin: Origin) -> Channel:
    symbol = f"{period.currency}/{period.measure}"
    unit = only_unit(symbol)
    if unit is None or unit.dimension is not Dimension.PRICE:
        raise origin.error(period.unit_line, f"{quote(symbol)} is not a known unit of price")
    recording = Recording()
    for line, start, price in zip(period.lines, period.starts, period.prices, strict=True):
        recording.add(line, start, period.length, price)
    return replace(
        recording.channel(period.auction, Kind.PRICE, unit, origin),
        zone=period.zone or None,
        secondary=not period.is_main,
    )
