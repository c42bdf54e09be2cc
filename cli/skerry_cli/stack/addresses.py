"""Which port each part of a local plant gets, and Modbus addresses for its simulated sites."""

import random
from itertools import count

from skerry_domain.assets import ModbusAddress
from skerry_domain.errors import BadInputError, UnavailableError
from skerry_domain.portfolio import Portfolio
from skerry_domain.sites import Site
from skerry_runtime.process.ports import require_free
from skerry_runtime.settings import METRICS_PORT_OFFSET, SERVICES, grpc_port_of

HOST = "127.0.0.1"
_UNITS_PER_PORT = 240
# Under the ports that systems hand to outgoing connections.
_SEARCHED = range(20_000, 30_000, 100)


class Addresses:
    def __init__(self, portfolio: Portfolio, first_port: int, *, simulates: bool = True) -> None:
        # No box measures a site whose member has not consented.
        self.sites = [
            one
            for one in portfolio.sites
            if one.id not in portfolio.sites_without("keep") and (simulates or one.meter)
        ]
        self.console = first_port
        self.grpc = {service: grpc_port_of(service, first_port) for service in SERVICES}
        self.metrics = {service: port + METRICS_PORT_OFFSET for service, port in self.grpc.items()}
        spare = count(first_port + 2 * METRICS_PORT_OFFSET)
        self.kafka, self.controller = next(spare), next(spare)
        # Boxes go by number, because their names need not suit a file or a process.
        names = dict.fromkeys(site.box for site in self.sites)
        self.boxes = {f"edge-{number}": box for number, box in enumerate(names, 1)}
        for process in self.boxes:
            self.grpc[process], self.metrics[process] = next(spare), next(spare)
        self._first_modbus, self._units = next(spare), 0
        if (
            self._first_modbus + sum(len(site.meters) for site in self.sites) // _UNITS_PER_PORT
            > 65535
        ):
            raise BadInputError(f"--port {first_port} leaves too few ports above it")
        self.simulated = {
            site.id: self._addressed(site) for site in self.sites if site.meter is None
        }

    def _next_unit(self) -> ModbusAddress:
        port, unit = divmod(self._units, _UNITS_PER_PORT)
        self._units += 1
        return ModbusAddress(host=HOST, port=self._first_modbus + port, unit=unit + 1)

    def _addressed(self, site: Site) -> Site:
        meter = self._next_unit()
        assets = [asset.model_copy(update={"modbus": self._next_unit()}) for asset in site.assets]
        return Site.model_validate(site.model_dump() | {"meter": meter, "assets": assets})

    def require_free(self) -> None:
        modbus = range(self._first_modbus, self._first_modbus - (-self._units // _UNITS_PER_PORT))
        fixed = self.console, self.kafka, self.controller
        for port in sorted([*fixed, *self.grpc.values(), *self.metrics.values(), *modbus]):
            require_free(HOST, port, "choose another first port with --port")


def free_addresses(
    portfolio: Portfolio, first_port: int | None, *, simulates: bool = True
) -> Addresses:
    """Without a first port, any free block will do."""
    candidates = [first_port] if first_port else random.sample(_SEARCHED, 20)
    while True:
        addresses = Addresses(portfolio, candidates.pop(), simulates=simulates)
        try:
            addresses.require_free()
        except UnavailableError:
            if not candidates:
                raise
        else:
            return addresses
