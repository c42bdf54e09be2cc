"""Service orders, for the terminal, for `--json` and for reports."""

from collections.abc import Sequence
from typing import Any

from skerry_cli.output import aligned, as_plain, print_json, printable, results
from skerry_runtime.stubs.bsp.v1 import community_pb2 as pb

_FIELDS = "planned_kw", "measured_kw", "excess_kw"


def _service(order: pb.ServiceOrder) -> str:
    return pb.GridService.Name(order.service).removeprefix("GRID_SERVICE_").lower()


def _status(order: pb.ServiceOrder) -> str:
    return pb.OrderStatus.Name(order.status).removeprefix("ORDER_STATUS_").lower()


def show_orders(orders: Sequence[pb.ServiceOrder], as_json: bool) -> None:
    if as_json:
        print_json({"orders": [as_plain(order) for order in orders]})
        return
    for order in orders:
        limit = f" to {order.limit_kw:g} kW" if order.HasField("limit_kw") else ""
        money = f"payment {order.payment}, penalty {order.penalty} {order.currency}"
        what = f"{_service(order)}{limit} on {order.section}"
        results.print(printable(f"{order.order_id}: {what}; {_status(order)}; {money}"))
        rows = [
            [
                slot.start.ToJsonString(),
                *(
                    f"{getattr(slot, name):z.2f}" if slot.HasField(name) else "-"
                    for name in _FIELDS
                ),
            ]
            for slot in order.slots
        ]
        if rows:
            for line in aligned([["start", *_FIELDS], *rows], [True, False, False, False]):
                results.print(f"  {line}")
    if not orders:
        results.print("No orders in that time.")


def service_figures(orders: Sequence[pb.ServiceOrder]) -> dict[str, dict[str, Any]]:
    """Totals by service."""
    totals = {}
    for service in dict.fromkeys(map(_service, orders)):
        own = [order for order in orders if _service(order) == service]
        slots = [slot for order in own for slot in order.slots]
        totals[service] = {
            "orders": len(own),
            "failed": sum(_status(order) == "failed" for order in own),
            "slots": len(slots),
            "slots_kept": sum(one.HasField("excess_kw") and not one.excess_kw for one in slots),
            "payment": round(sum(float(order.payment) for order in own), 2),
            "penalty": round(sum(float(order.penalty) for order in own), 2),
        }
    return totals


def service_rows(totals: dict[str, dict[str, Any]], currency: str) -> list[tuple[str, str]]:
    return [
        (
            service.replace("_", " ").capitalize(),
            f"{own['slots_kept']} of {own['slots']} quarter-hours kept; "
            f"{own['payment'] - own['penalty']:,.2f} {currency} earned",
        )
        for service, own in totals.items()
    ]


def refusal_notes(refused: int) -> list[str]:
    return [f"{refused} orders were refused: failures had ended their contract."] if refused else []
