"""The processor time of one read over Modbus TCP: the box's own framing beside pymodbus's client.

Both read the same simulated meter. Only the reading thread's time counts.
"""

import socket
import threading
import time
from datetime import UTC

from pymodbus.client import ModbusTcpClient

from skerry_domain.assets import ModbusAddress
from skerry_domain.sites import Premises
from skerry_edge.drivers.tcp_wire import TcpWire
from skerry_edge.drivers.wires import Function
from skerry_runtime.clock import WallClock
from skerry_twin.modbus_servers import serving
from skerry_twin.physics import SimulatedSite
from skerry_twin.registers import Registers

# As many registers as a battery's command reads.
FIRST, COUNT, READS = 40_000, 57, 3000


def microseconds(read):
    began = time.thread_time()
    for _ in range(READS):
        read()
    return (time.thread_time() - began) / READS * 1e6


def main():
    with socket.create_server(("127.0.0.1", 0)) as spare:
        address = ModbusAddress(host="127.0.0.1", port=spare.getsockname()[1])
    site = SimulatedSite(Premises(id="home"), WallClock(), UTC, lambda _: (1, 0))
    wire = TcpWire(address)
    with (
        serving({address: Registers(site.meter, "meter")}, threading.Lock()),
        ModbusTcpClient(address.host, port=address.port) as client,
    ):
        wire.open()
        own = microseconds(lambda: wire.ask(1, Function.READ_HOLDING, FIRST, [COUNT]))
        theirs = microseconds(lambda: client.read_holding_registers(FIRST, count=COUNT))
        wire.close()
    print(f"The box: {own:.0f} µs. pymodbus: {theirs:.0f} µs, {theirs / own:.1f} times as long.")


if __name__ == "__main__":
    main()
