"""A sound synthetic file of each kind that users give, and what reads it."""

import gzip
import json
from functools import partial
from pathlib import Path

from readers.synthetic import LONG_DAY, slots, table
from readers.test_containers import TEXT, workbook, zipped
from readers.test_formats import NEM12, a44, auction, meter_reading
from readers.test_known_layouts import METERS, PRICES

from skerry_aai.clients import Clients
from skerry_aai.policy import Policy
from skerry_cli.assets.study import Study
from skerry_cli.billing.coefficient_file import read_coefficients
from skerry_cli.billing.kept_file import KeptCheckpoint, read_kept
from skerry_cli.community.model import Study as CommunityStudy
from skerry_cli.forecasting.weather_files import read_weather
from skerry_cli.grid.series_file import read_series
from skerry_cli.market.bids_file import read_auction
from skerry_cli.market.order_replay import replay_orders
from skerry_cli.market.reserve_pool_file import Pool
from skerry_cli.market.trader_files import read_trades
from skerry_cli.p2p.clearing import clear_file
from skerry_cli.planning.break_even import BreakEvenStudy
from skerry_cli.planning.deferral import DeferralStudy
from skerry_cli.planning.hosting.study import HostingStudy
from skerry_cli.planning.investment.study import InvestmentStudy
from skerry_cli.planning.sizing.study import SizingStudy
from skerry_cli.portfolio_file import read_model, read_portfolio
from skerry_cli.readers.files import read_file
from skerry_cli.readers.hints import Hints
from skerry_cli.readers.homes import read_homes
from skerry_cli.readers.prices import read_prices
from skerry_cli.readers.summary import summarise
from skerry_cli.scenarios.model import Scenario
from skerry_cli.scheduling.problem_file import read_problem
from skerry_cli.text_files import read_text
from skerry_domain.fleet import Fleet
from skerry_domain.markets.rules import MARKETS, Market
from skerry_domain.portfolio import Portfolio
from skerry_edge.config import read_config
from skerry_edge.drivers.map_file import read_map
from skerry_runtime.events.bills import CHECKPOINT_PURPOSE, Checkpoint, checkpoint_payload
from skerry_runtime.security.signing import SimulatedKeys
from skerry_twin.grid.formats import parse_network
from support.access import listed
from support.grids import chain

ROOT = Path(__file__).parents[2]
TURKIYE = MARKETS["turkiye"]


def example(name):
    return (ROOT / "examples" / name).read_text()


def series(path):
    json.dumps(summarise(read_file(path)), allow_nan=False)


def fleet(path):
    """As the command reads it, and as the services then read what it sends."""
    sent = read_portfolio(path).model_dump_json(exclude_none=True)
    Fleet(Portfolio.model_validate_json(sent))


def network(path):
    parse_network(read_text(path), str(path))


def model(kind):
    return partial(read_model, model=kind)


def kept_checkpoint():
    signer, terms = SimulatedKeys().signer("settlement"), (3, bytes(32), HOURS[0].utc)
    signature = signer.sign(CHECKPOINT_PURPOSE, checkpoint_payload("test", *terms))
    event = Checkpoint("test", terms[2], *terms[:2], signature, signer.public_key.raw)
    return KeptCheckpoint.of(event).model_dump_json()


HOURS = slots(LONG_DAY, 60)
HALF_HOURS = ",".join(f"{half // 2 % 24}:{half % 2 * 30:02}" for half in range(1, 49))
PORTAL = {"fechaPeriodo": "01-07-202400:00:00", "y": {"data": [[{"valor": "602.00"}, None]]}}
PORTAL["y"]["unidadesConsumo"] = "Wh"
GREEN_BUTTON = meter_reading(1, 19, -3, 500_000) + meter_reading(10, 1, 0, 250)
GRID_MODEL = {
    "node": [{"id": 1, "u_rated": 400}, {"id": 2, "u_rated": 400}],
    "line": [
        {"id": 3, "from_node": 1, "to_node": 2, "from_status": 1, "to_status": 1, "i_n": 100}
        | {"r1": 0.1, "x1": 0.1, "c1": 0, "tan1": 0}
    ],
    "source": [{"id": 4, "node": 1, "status": 1, "u_ref": 1}],
    "sym_load": [{"id": 5, "node": 2, "status": 1, "type": 0, "p_specified": 9, "q_specified": 0}],
}
GRID_FILE = {"version": "1.0", "type": "input", "is_batch": False, "attributes": {}}
POLICY = """// One; two.
@id("a") @says("A; b.")
forbid (principal, action in [Action::"kafka/Read"], resource)
when { principal.role == "box" && resource.is_personal } unless { 1 < 2 };
"""

SAMPLES = {
    **{
        f"meter-{number}": (series, table(header, row, slots(LONG_DAY, minutes)[:20]))
        for number, (_, minutes, header, row) in enumerate(METERS)
    },
    **{
        f"price-{number}": (read_prices, table(header, row, HOURS[:8]))
        for number, (_, header, row) in enumerate(PRICES)
    },
    "omie": (series, table("MARGINALPDBC;", "{s.start:%Y;%m;%d};{s.number};1;2;", HOURS) + "*\n"),
    "counter": (series, table("time,meter reading kWh", "{s.epoch},{s.counter}", HOURS[:8])),
    "homes": (read_homes, table("start,site,load kW,pv kW", "{s.iso},a,{s.kw},0", HOURS)),
    "day-rows": (
        series,
        f"Customer,Postcode,Consumption Category,date,{HALF_HOURS}\n7,2000,GC,1/07/2012"
        + ",0.5" * 48,
    ),
    "weather": (
        partial(read_weather, hints=Hints()),
        table("time,temperature_2m (°C),wind_speed_10m (km/h)", "{s.iso},{s.kw},9", HOURS[:6]),
    ),
    "nem12": (series, NEM12),
    "green-button": (series, f'<feed xmlns:e="http://naesb.org/espi">{GREEN_BUTTON}</feed>'),
    "a44": (series, a44(auction({1: 5, 3: -1}), auction({1: 9}, hour=1, minutes=60))),
    "portal-json": (series, json.dumps(PORTAL)),
    "json-records": (series, json.dumps([{"start": s.iso, "load_kwh": s.kwh} for s in HOURS[:4]])),
    "gzip": (series, gzip.compress(TEXT.encode(), mtime=0)),
    "zip": (series, zipped({"a.csv": TEXT, "note.txt": "Hello"})),
    "xlsx": (series, workbook(A=[["start", "load kWh"], *([s.iso, s.kwh] for s in HOURS[:6])])),
    "portfolio": (fleet, (ROOT / "cli/skerry_cli/commands/portfolio.yaml").read_text()),
    **{
        f"portfolio-{name}": (fleet, example(f"{name}/portfolio.yaml"))
        for name in ("assets", "community", "gokceada", "reserve", "sharing")
    },
    **{
        f"assets-{name}": (model(Study), example(f"assets/{name}.yaml"))
        for name in ("austrian-loads", "bornholm", "formentera", "gaia-campus")
    },
    "policies": (Policy.read, POLICY),
    "clients": (model(Clients), json.dumps({"clients": [listed("dso", sections=["a"])]}, indent=1)),
    "coefficients": (
        partial(read_coefficients, cups={"a": "ES1234123456789012JY1F"}, is_hourly=False),
        "ES1234123456789012JY1F;0,500000\n",
    ),
    **{
        f"map-{name}": (read_map, example(f"edge/{name}.yaml"))
        for name in ("charger", "heat-pump", "relay")
    },
    "box": (read_config, example("edge/box.yaml")),
    "checkpoints": (read_kept, kept_checkpoint()),
    "sizing": (model(SizingStudy), example("planning/formentera.yaml")),
    "hosting": (model(HostingStudy), example("planning/wind-park.yaml")),
    "scenario": (model(Scenario), example("week.yaml")),
    "services": (model(Scenario), example("community/services.yaml")),
    "community-study": (model(CommunityStudy), example("community/ausgrid.yaml")),
    "pool": (model(Pool), example("reserve/pool.yaml")),
    "market": (model(Market), TURKIYE.model_dump_json(indent=1, exclude_none=True)),
    "break-even": (model(BreakEvenStudy), example("planning/break-even.yaml")),
    "deferral": (model(DeferralStudy), example("planning/defer.yaml")),
    "investment": (model(InvestmentStudy), example("planning/invest.yaml")),
    "problem": (read_problem, example("schedule/street.json")),
    "auction": (read_auction, example("market/auction.json")),
    "p2p-orders": (clear_file, example("p2p/orders.json")),
    "orders": (partial(replay_orders, market=TURKIYE, until=None), example("market/orders.csv")),
    "trades": (
        partial(read_trades, market=TURKIYE),
        "trade_id,market,start,lots,price\nt1,intraday,2025-06-02T15:00+03:00,-3,2500.50\n",
    ),
    "pandapower": (network, chain(load=[{"bus": 2, "p_mw": 1, "q_mvar": 0}])),
    "cigre": (network, example("cigre/network.json")),
    "power-grid-model": (network, json.dumps(GRID_FILE | {"data": GRID_MODEL})),
    "grid-series": (read_series, table("time,element,voltage_pu", "{s.iso},far,1.01", HOURS[:4])),
}
