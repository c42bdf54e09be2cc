"""Wires bsp."""

from skerry_bsp.activation_proof import ActivationProof
from skerry_bsp.activations import Activations
from skerry_bsp.balancing import Balancing
from skerry_bsp.community import service as community
from skerry_bsp.community.orders import OrderBook
from skerry_bsp.dso_api import DsoApi
from skerry_bsp.metering import keep_readings
from skerry_bsp.traffic_lights import TrafficLights
from skerry_bsp.tso_api import TsoApi
from skerry_domain.fleet import Fleet
from skerry_domain.readings import GRID_METER
from skerry_domain.slots import HOUR
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import DerivedLights, Readings, ReserveAward, Schedule, Telemetry
from skerry_runtime.plant.reserve_contracts import keep_contract
from skerry_runtime.security.box_reports import of_own_sites
from skerry_runtime.service import Context, Service, Subscription
from skerry_runtime.stores.tables import erase_without_consent
from skerry_runtime.stubs.bsp.v1 import bsp_pb2 as pb


def build(context: Context) -> Service:
    lights = TrafficLights(context)
    activations, proof = Activations(context, lights), ActivationProof(context)
    orders = OrderBook(context, lights)
    balancing = Balancing(context, lights, activations, orders)
    api = DsoApi(context, lights, balancing)

    def on_readings(event: Readings) -> None:
        if len(metered := event.batch.of_meter(GRID_METER)):
            community, issued_at = event.community, event.issued_at or context.clock.now()
            lit = [(light.start, light.end) for light in lights.between(community, *metered.span)]
            keep_readings(context.store, community, metered.within(lit).rows(), issued_at)
            proof.on_readings(community, metered, issued_at)

    def on_award(award: ReserveAward) -> None:
        keep_contract(context, award)

    def on_derived(event: DerivedLights) -> None:
        lights.on_derived(event)
        balancing.renew_requests(event.community)

    def on_portfolio(fleet: Fleet) -> None:
        erase_without_consent(context.store, fleet)
        orders.on_portfolio(fleet)
        if fleet.portfolio.grid is None and lights.derived.drop(fleet.community):
            lights.announce(fleet.community)
            balancing.renew_requests(fleet.community)

    def renew_derived(fleet: Fleet) -> None:
        if fleet.portfolio.grid:
            balancing.renew_requests(fleet.community)

    return Service(
        subscriptions=[
            context.follow_portfolios(on_portfolio),
            Subscription(Schedule, balancing.on_schedule),
            Subscription(Readings, on_readings),
            Subscription(DerivedLights, on_derived),
            Subscription(ReserveAward, on_award),
        ],
        timers=[
            Timer(
                "proof",
                context.settings.cycle,
                Stage.DECIDE,
                context.for_each_fleet(proof.publish_ended),
            ),
            Timer("derived", HOUR, Stage.DECIDE, context.for_each_fleet(renew_derived)),
        ],
        streams=[Subscription(Telemetry, of_own_sites(context, balancing.on_telemetry))],
        rpcs={
            pb.SetLightRequest: api.set_light,
            pb.CancelLightRequest: api.cancel_light,
            pb.ListLightsRequest: api.list_lights,
            pb.WatchLightsRequest: api.watch_lights,
            pb.GetHeadroomRequest: api.get_headroom,
            **TsoApi(context, activations, proof, balancing).rpcs,
        },
    ) | community.build(context, orders, balancing.renew_requests)
