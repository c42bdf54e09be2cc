"""Every event. `make generate` writes schemas/ from these classes.

Power is positive when drawn from the grid, and an interval is named by its start.
"""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Annotated, NamedTuple, Self

from skerry_domain.arrays import Floats, open_bounds, window
from skerry_domain.fleet import Fleet, align
from skerry_domain.lights import Colour, draw_bounds_kw
from skerry_domain.portfolio import Portfolio
from skerry_domain.readings import QUALITIES, Batch, Reading
from skerry_domain.slots import EPOCH, SLOT, slots_between
from skerry_runtime.avro import Matrix, Series
from skerry_runtime.topics import TOPICS as TOPICS
from skerry_runtime.topics import Event as Event
from skerry_runtime.topics import box_key, topic
from skerry_runtime.virtual_storage import VirtualStorage

SERVICES_WITH_PORTFOLIO = "bsp forecast market-gateway scheduler settlement vess"


def day_key(community: str, day: date) -> str:
    """The key of a document that a community has one of per day."""
    return f"{community}/{day}"


@topic("portfolios.v1", owner="ingest", readers=SERVICES_WITH_PORTFOLIO, retention_days=None)
@dataclass(frozen=True, eq=False)
class PortfolioRevision(Event):
    """A community's whole portfolio. It replaces every lower revision."""

    revision: int
    portfolio_json: Annotated[str, "The portfolio file's content, as JSON."]

    @cached_property
    def fleet(self) -> Fleet:
        return Fleet(Portfolio.model_validate_json(self.portfolio_json))


class MeterRun(NamedTuple):
    """Consecutive quarter-hours of one meter."""

    start: datetime
    site: str
    meter: Annotated[str, "'grid', 'load', or the id of one of the site's assets."]
    quality: Annotated[
        str, "'measured', 'estimated' (spread evenly) or 'filled' (a guess for a gap)."
    ]
    import_kwh: Annotated[Series, "Energy drawn, or charged. Never negative."]
    export_kwh: Annotated[Series, "Energy fed in, generated or discharged. Never negative."]


@topic("readings.v1", owner="ingest", readers="bsp forecast settlement", retention_days=30)
@dataclass(frozen=True, eq=False)
class Readings(Event):
    """New and corrected readings. Each replaces any with the same start, site and meter."""

    runs: list[MeterRun]

    @classmethod
    def of(cls, community: str, batch: Batch) -> Self:
        (drawn, fed), bounds = batch.energy_kwh, batch.runs()
        firsts = [first for first, _ in bounds]
        slots, meters, qualities = (
            one[firsts].tolist() for one in (batch.slot, batch.meter, batch.quality)
        )
        starts = {slot: EPOCH + SLOT * slot for slot in set(slots)}
        runs = [
            MeterRun(
                starts[slot],
                batch.meters[meter][0],
                batch.meters[meter][1],
                QUALITIES[quality],
                drawn[first:end],
                fed[first:end],
            )
            for slot, meter, quality, (first, end) in zip(
                slots, meters, qualities, bounds, strict=True
            )
        ]
        return cls(community, runs)

    @cached_property
    def readings(self) -> list[Reading]:
        readings = []
        for start, site, meter, quality, imports, exports in self.runs:
            for drawn, fed in zip(imports.tolist(), exports.tolist(), strict=True):
                readings.append(Reading(start, site, meter, drawn, fed, quality))
                start += SLOT
        return readings


class SiteSegment(NamedTuple):
    """Which sites one is like. The numbers hold within one event only."""

    site: str
    segment: Annotated[int, "From K-means."]
    group: Annotated[int, "From OPTICS: a dense group, or -1 for a site that is like no other."]
    daily_kwh: float
    peak_hour: Annotated[int, "In local time."]


class BehaviourChange(NamedTuple):
    """How a site's last two weeks differ from the four before."""

    site: str
    kind: Annotated[str, "'more_use', 'less_use' or 'other_hours'."]
    daily_kwh_before: float
    daily_kwh_after: float


@topic("segments.v1", owner="ingest", readers="", retention_days=30)
@dataclass(frozen=True, eq=False)
class Segments(Event):
    """Consumers grouped by six weeks of load, and lasting changes in it. Published weekly."""

    issued_at: datetime
    last_day: date
    sites: list[SiteSegment]
    changes: list[BehaviourChange]


class WeatherHour(NamedTuple):
    """One hour of one weather forecast. A value that it does not give is NaN."""

    start: datetime
    site: Annotated[str, "Empty for every site that has no weather of its own."]
    available_at: Annotated[datetime, "No forecast issued before this uses the row."]
    temperature_c: float
    irradiance_w_per_m2: Annotated[float, "Global, on level ground."]
    cloud_cover_percent: float
    humidity_percent: float
    precipitation_mm: float
    wind_speed_10m_m_per_s: float
    wind_speed_100m_m_per_s: float
    wind_direction_degrees: Annotated[float, "Where it blows from, clockwise from north."]


@topic("weather.v1", owner="forecast", readers="forecast", retention_days=7)
@dataclass(frozen=True, eq=False)
class WeatherForecast(Event):
    """Each row replaces any with the same start, site and time of availability."""

    hours: list[WeatherHour]


@dataclass(frozen=True, eq=False)
class Curve:
    """Quantiles of one series, with a value per step: kW, or a price per MWh."""

    name: str
    quantity: Annotated[str, "'load', 'pv', 'wind' or 'price'."]
    p10: Series
    p50: Series
    p90: Series


@topic("forecasts.v1", owner="forecast", readers="scheduler vess", retention_days=7)
@dataclass(frozen=True, eq=False)
class Forecast(Event):
    """Quantiles of mean power: a row per site, a value per step. Generation is positive here."""

    issued_at: Annotated[datetime, "Nothing measured after this was used."]
    start: datetime
    step_minutes: int
    method: str
    sites: list[str]
    load_p10_kw: Matrix
    load_p50_kw: Matrix
    load_p90_kw: Matrix
    pv_p10_kw: Matrix
    pv_p50_kw: Matrix
    pv_p90_kw: Matrix
    wind: Annotated[list[Curve], "By site."] = field(default_factory=list)
    pools: Annotated[list[Curve], "By section; the community's name is empty."] = field(
        default_factory=list
    )
    prices: Annotated[list[Curve], "'buy' and 'sell'. A published price has no band."] = field(
        default_factory=list
    )
    new_sites: Annotated[list[str], "Those with no recent load, forecast from the others."] = field(
        default_factory=list
    )
    notes: Annotated[list[str], "Each fallback that was used, in words."] = field(
        default_factory=list
    )


class Price(NamedTuple):
    """What members pay and earn in one quarter-hour."""

    start: datetime
    buy_price_per_mwh: float
    sell_price_per_mwh: float
    currency: str


@topic(
    "prices.v1",
    owner="market-gateway",
    readers="forecast scheduler settlement vess",
    retention_days=30,
)
@dataclass(frozen=True, eq=False)
class Prices(Event):
    """New and corrected prices. Each replaces any with the same start."""

    issued_at: datetime
    prices: list[Price]


@topic("schedules.v1", owner="scheduler", readers="bsp vess", retention_days=7)
@dataclass(frozen=True, eq=False)
class Schedule(Event):
    """The plan in force: a row per site or storage, a value per quarter-hour from `start`.

    For a community that is planned at pool level, vess publishes it.
    """

    issued_at: datetime
    start: datetime
    objective: str
    method: str
    cost: Annotated[float, "The objective's value."]
    lower_bound: Annotated[float, "No plan has a lower value."]
    shortfalls: Annotated[list[str], "Limits and targets that the plan misses, in words."]
    sites: list[str]
    draw_kw: Matrix
    curtailed_kw: Matrix
    curtailable_kw: Annotated[Matrix, "The PV that could still be curtailed."]
    storage_sites: Annotated[list[str], "With storage_assets, names the rows that follow."]
    storage_assets: list[str]
    power_kw: Matrix
    energy_kwh: Annotated[Matrix, "At each quarter-hour's end."]
    min_power_kw: Annotated[Matrix, "How far a box may depart from power_kw to follow its meter."]
    max_power_kw: Matrix
    energy_value_per_mwh: Annotated[Matrix, "What one more stored MWh is worth to the plan."]

    @property
    def end(self) -> datetime:
        return self.start + SLOT * int(self.draw_kw.shape[1])

    @cached_property
    def storage_keys(self) -> list[tuple[str, str]]:
        return list(zip(self.storage_sites, self.storage_assets, strict=True))

    def of_sites(self, values: Floats, fleet: Fleet, start: datetime, slots: int) -> Floats:
        """One of the site matrices in the fleet's order, with NaN where nothing is planned."""
        part = window(values, slots_between(self.start, start), slots)
        return align(part, self.sites, fleet.site_ids)

    def of_storages(self, values: Floats, fleet: Fleet, start: datetime, slots: int) -> Floats:
        part = window(values, slots_between(self.start, start), slots)
        return align(part, self.storage_keys, fleet.storage_keys)


@dataclass(frozen=True, eq=False)
class PoolFlexibility:
    """One section's assets of one kind. A matrix has a row per band or point of its curve."""

    section: str
    kind: Annotated[str, "'battery', 'water_heater' or 'pv', whose curtailment counts as charging."]
    devices: Annotated[int, "Those that answer."]
    storage: VirtualStorage
    cost_v1_per_mwh: Annotated[Matrix, "Five equal bands, from -100% to 100% of the power."]
    cost_v2_power_kw: Annotated[Matrix, "Six points, from full discharge to full charge."]
    cost_v2_per_mwh: Annotated[Matrix, "The five pieces between them."]
    state_of_charge: Annotated[float | None, "Of the usable capacity, from 0 to 1. Null for PV."]
    short_term_index: Annotated[float, "The share of the rated power that lasts a quarter-hour."]
    long_term_index: Annotated[float, "The share of the rated power that lasts four hours."]


@topic("flexibility.v1", owner="vess", readers="scheduler", retention_days=2)
@dataclass(frozen=True, eq=False)
class Flexibility(Event):
    """What each pool can do, with a value per quarter-hour from `start`."""

    issued_at: datetime
    start: datetime
    pools: list[PoolFlexibility]


@topic("allocations.v1", owner="scheduler", readers="vess", retention_days=7)
@dataclass(frozen=True, eq=False)
class Allocation(Schedule):
    """A plan at pool level. Its sites are sections, and its storages' assets are kinds of pool."""


@topic("bids.v1", owner="scheduler", readers="market-gateway", retention_days=30)
@dataclass(frozen=True, eq=False)
class Bid(Event):
    """Day-ahead volumes at any price. Until gate closure it replaces the last bid for the day."""

    issued_at: datetime
    day: Annotated[date, "In the community's time zone."]
    start: datetime
    energy_kwh: Annotated[Series, "One per quarter-hour. Buying is positive."]


@topic("positions.v1", owner="market-gateway", readers="scheduler", retention_days=400)
@dataclass(frozen=True, eq=False)
class Position(Event):
    """The day-ahead volumes that the community is committed to."""

    recorded_at: datetime
    day: Annotated[date, "In the community's time zone."]
    start: datetime
    energy_kwh: Annotated[Series, "One per quarter-hour. Bought energy is positive."]


@dataclass(frozen=True)
class FlexibilityRequest:
    """Keep the summed draw of some sites inside bounds for one quarter-hour."""

    reason: Annotated[str, "'dso' for a light, 'balance' for a deviation from the baseline."]
    section: Annotated[str | None, "Null for the whole community."]
    start: datetime
    min_draw_kw: float | None
    max_draw_kw: float | None
    site: Annotated[str | None, "Only this site of the section."] = None

    @property
    def bounds_kw(self) -> tuple[float, float]:
        return open_bounds(self.min_draw_kw, self.max_draw_kw)


@dataclass(frozen=True)
class Light:
    """A DSO's signal for a section, or for one site in it."""

    section: str
    light_id: str
    colour: Annotated[str, "green, yellow_up, yellow_down, red_up, red_down or blocked."]
    start: datetime
    end: datetime
    amount_kw: Annotated[float | None, "For red only. Null there means as far as possible."]
    baseline_kw: Annotated[
        list[float | None], "The frozen plan per quarter-hour; null until a plan reaches it."
    ]
    site: str | None = None
    revision: int = 1
    utmost_kw: Annotated[float, "What stands for as far as possible: all the assets' ratings."] = 0

    @property
    def name(self) -> tuple[str, str]:
        return self.section, self.light_id

    @property
    def change_kw(self) -> float:
        return self.amount_kw or self.utmost_kw

    def requests(self) -> list[FlexibilityRequest]:
        """The bounds that the light sets, in each quarter-hour that has a baseline."""
        return [
            FlexibilityRequest(
                "dso",
                self.section,
                self.start + SLOT * index,
                *draw_bounds_kw(Colour(self.colour), baseline_kw, self.change_kw),
                self.site,
            )
            for index, baseline_kw in enumerate(self.baseline_kw)
            if baseline_kw is not None and self.colour != Colour.GREEN
        ]


@topic("grid-states.v1", owner="bsp", readers="scheduler", retention_days=None)
@dataclass(frozen=True, eq=False)
class GridState(Event):
    """Every light that is on or still to come. It replaces the last state."""

    issued_at: datetime
    lights: list[Light]


@topic("flexibility-requests.v1", owner="bsp", readers="vess", retention_days=None)
@dataclass(frozen=True, eq=False)
class FlexibilityRequests(Event):
    """Every request that is in force or still to come. It replaces the last list."""

    issued_at: datetime
    requests: list[FlexibilityRequest]


class Band(NamedTuple):
    """The power that a storage may take to bring its site's draw towards zero."""

    asset: str
    min_kw: float
    max_kw: float


class Setpoint(NamedTuple):
    """What one site is to do for a limited time."""

    site: str
    valid_from: datetime
    expires_at: datetime
    reason: Annotated[str, "'dso', 'section_limit', 'balance', 'schedule' or 'self_consumption'."]
    bands: list[Band]
    min_draw_kw: Annotated[float | None, "Held by storages, outside their bands, then by PV."]
    max_draw_kw: Annotated[float | None, "Held by storages, outside their bands if need be."]
    curtail_below_kw: Annotated[float | None, "PV is curtailed to keep the draw at least here."]


@topic("setpoints.v1", owner="vess", readers="edge", retention_days=7, key="community/box")
@dataclass(frozen=True, eq=False)
class Setpoints(Event):
    """All setpoints for one box. They replace all that were issued earlier."""

    box: str
    issued_at: datetime
    setpoints: list[Setpoint]

    @property
    def key(self) -> str:
        return box_key(self.community, self.box)


class AssetState(NamedTuple):
    """One device's measurements. They are null while it does not answer."""

    asset: str
    power_kw: float | None
    energy_kwh: float | None
    commanded_kw: Annotated[float | None, "A storage's setpoint, or the limit on curtailed PV."]


class SiteState(NamedTuple):
    """One site's measurements."""

    site: str
    draw_kw: Annotated[float | None, "Null while the meter does not answer."]
    reason: Annotated[str, "That of the setpoint in force, or 'fallback' without one."]
    assets: list[AssetState]
    fault: str | None


@topic("telemetry.v1", owner="edge", readers="bsp-stream scheduler vess", retention_days=2)
@dataclass(frozen=True, eq=False)
class Telemetry(Event):
    """What a box measured after it commanded its devices: each cycle, and on each new setpoint."""

    box: str
    measured_at: datetime
    sites: list[SiteState]


@dataclass(frozen=True)
class BillLine:
    """One kind of charge. The member pays a positive amount."""

    kind: Annotated[str, "'energy_drawn' or 'energy_fed_in'."]
    energy_kwh: float
    amount: Decimal


@dataclass(frozen=True)
class Bill:
    """What one member owes."""

    member: str
    currency: str
    amount: Annotated[Decimal, "The sum of the lines."]
    lines: list[BillLine]
    missing_slots: Annotated[int, "Quarter-hours of a site with no reading or price: not billed."]
    estimated_slots: int


@topic("bills.v1", owner="settlement", readers="", retention_days=400)
@dataclass(frozen=True, eq=False)
class Bills(Event):
    """All bills for one local day. A late reading or price brings a higher revision."""

    issued_at: datetime
    day: date
    revision: int
    bills: list[Bill]


@topic(
    "clock.v1",
    owner="twin",
    readers=f"{SERVICES_WITH_PORTFOLIO} edge ingest twin",
    retention_days=1,
)
@dataclass(frozen=True, eq=False)
class Tick(Event):
    """Moves a stepped clock. Services on the wall clock do not read it."""

    now: datetime
    stage: Annotated[int, "0 sets the time, 1 measures, 2 decides."]


@topic("dead-letters.v1", owner="all", readers="", retention_days=90)
@dataclass(frozen=True, eq=False)
class DeadLetter(Event):
    """A record that a service could not handle. `community` holds the record's key."""

    failed_at: datetime
    service: str
    topic: str
    partition: int
    offset: int
    cause: str
    value: bytes
