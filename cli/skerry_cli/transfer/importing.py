"""Sends readings and prices in batches, and waits when the system pushes back."""

import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from google.protobuf.message import Message

from skerry_cli.connection import Community
from skerry_cli.progress import progress
from skerry_cli.readers.files import read_file
from skerry_cli.readers.hints import Hints
from skerry_cli.readers.prices import Prices, prices_in
from skerry_cli.readers.series import Kind, list_labels
from skerry_cli.transfer.meters import Choices, Source, match
from skerry_domain.arrays import runs
from skerry_domain.errors import BadInputError, UnavailableError
from skerry_domain.slots import SLOT
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.service import Peers, Response
from skerry_runtime.stubs.ingest.v1 import ingest_pb2
from skerry_runtime.stubs.market_gateway.v1 import market_gateway_pb2

_BATCH = 50_000
_PRICES_PER_CALL = 10_000
_PAUSES_SECONDS = (0.5, 1, 2, 4, 8, 15, 30)
_OUTCOMES = {
    "stored": "stored",
    "unchanged": "known already",
    "held": "held back as too large",
    "filled": "estimated for gaps",
}


def patiently(peers: Peers, request: Message, response: type[Response]) -> Response:
    for pause in _PAUSES_SECONDS:
        try:
            return peers.call(request, response)
        except UnavailableError:
            time.sleep(pause)
    return peers.call(request, response)


def import_files(
    paths: Sequence[Path], hints: Hints, choices: Choices, community: Community
) -> tuple[dict[str, int], list[str]]:
    """Every file is read and matched before anything is sent."""
    energy, prices, notes = [], [], list[str]()
    for path in paths:
        contents = read_file(path, hints)
        notes += contents.notes
        if unused := [one for one in contents.series if one.kind is Kind.OTHER]:
            if len(unused) == len(contents.series):
                raise BadInputError(
                    f"{path}: no energy or price among {list_labels(unused)}; use --kind"
                )
            notes.append(f"Neither energy nor price, so left out: {list_labels(unused)}.")
        energy += [one for one in contents.series if one.kind.is_energy]
        if any(one.kind is Kind.PRICE for one in contents.series):
            prices.append(prices_in(contents, path, hints))
            notes += prices[-1].notes
    label = Path(", ".join(map(str, paths)))
    sources, left_out = match(energy, label, community.portfolio, choices) if energy else ([], [])
    counts = dict.fromkeys(["readings_sent", *(f"readings_{name}" for name in _OUTCOMES)], 0)
    try:
        counts["prices_stored"] = sum(_send_prices(community, one) for one in prices)
        with progress() as steps:
            for done, batch in _batches(sources):
                request = ingest_pb2.SubmitReadingsRequest(
                    community=community.portfolio.community,
                    series=batch,
                    is_confirmed=choices.is_confirmed,
                )
                answer = patiently(community.operator, request, ingest_pb2.SubmitReadingsResponse)
                counts["readings_sent"] += sum(len(series.import_kwh) for series in batch)
                for name in _OUTCOMES:
                    counts[f"readings_{name}"] += getattr(answer, name)
                steps.show("Sending readings", done, len(sources))
    except BadInputError as error:
        sent = counts["readings_sent"]
        raise BadInputError(
            f"{label}: {error}" + (f" ({sent:,} readings went in before)" if sent else "")
        ) from None
    return counts, list(dict.fromkeys(notes + left_out))


def summary_lines(counts: dict[str, int]) -> list[str]:
    lines = []
    if sent := counts["readings_sent"]:
        told = [
            f"{count:,} {words}"
            for name, words in _OUTCOMES.items()
            if (count := counts[f"readings_{name}"])
        ]
        lines.append(f"Readings: {sent:,} sent, {', '.join(told)}.")
    if counts["readings_held"] or counts["readings_filled"]:
        lines.append("`skerry findings` lists the spikes and gaps.")
    if counts["prices_stored"]:
        lines.append(f"Prices: {counts['prices_stored']:,} stored.")
    return lines or ["Nothing new was stored."]


def _batches(sources: list[Source]) -> Iterator[tuple[int, list[ingest_pb2.MeterSeries]]]:
    """With the number of sources that are done once the batch is sent."""
    batch, size = list[ingest_pb2.MeterSeries](), 0
    for done, source in enumerate(sources):
        for series in source.messages():
            if size >= _BATCH:
                yield done, batch
                batch, size = [], 0
            batch.append(series)
            size += len(series.import_kwh)
    if batch:
        yield len(sources), batch


def _send_prices(community: Community, prices: Prices) -> int:
    buy, portfolio, stored = prices.price_per_mwh, community.portfolio, 0
    sell = buy if prices.sell_price_per_mwh is None else prices.sell_price_per_mwh
    for begin, end in runs(~np.isnan(buy + sell)):
        for first in range(begin, end, _PRICES_PER_CALL):
            part = slice(first, min(first + _PRICES_PER_CALL, end))
            request = market_gateway_pb2.SubmitPricesRequest(
                community=portfolio.community,
                currency=prices.currency or portfolio.tariff.currency,
                start=timestamp(prices.start + SLOT * first),
                price_per_mwh=buy[part].tolist(),
                sell_price_per_mwh=sell[part].tolist(),
            )
            stored += patiently(
                community.operator, request, market_gateway_pb2.SubmitPricesResponse
            ).stored
    return stored
