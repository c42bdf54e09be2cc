"""Modbus RTU, through pymodbus."""

from typing import Any

from pymodbus.client import ModbusSerialClient
from pymodbus.exceptions import ConnectionException, ModbusException

from skerry_domain.assets import ModbusAddress
from skerry_edge.drivers.wires import IS_EXCEPTION, Function

_PARITIES = {"none": "N", "even": "E", "odd": "O"}


class SerialWire:
    def __init__(self, address: ModbusAddress) -> None:
        self._client: Any = ModbusSerialClient(
            str(address.serial),
            baudrate=address.baud,
            parity=_PARITIES[address.parity],
            stopbits=address.stop_bits,
            timeout=address.timeout_seconds,
            retries=0,
        )

    @property
    def is_open(self) -> bool:
        return bool(self._client.connected)

    def open(self) -> bool:
        return bool(self._client.connect())

    def close(self) -> None:
        self._client.close()

    def ask(self, unit: int, function: Function, address: int, data: list[int]) -> list[int] | int:
        client = self._client
        calls: dict[Function, tuple[Any, dict[str, object]]] = {
            Function.READ_COILS: (client.read_coils, {"count": data[0]}),
            Function.READ_DISCRETE: (client.read_discrete_inputs, {"count": data[0]}),
            Function.READ_HOLDING: (client.read_holding_registers, {"count": data[0]}),
            Function.READ_INPUT: (client.read_input_registers, {"count": data[0]}),
            Function.WRITE_COIL: (client.write_coil, {"value": bool(data[0])}),
            Function.WRITE_REGISTER: (client.write_register, {"value": data[0]}),
            Function.WRITE_REGISTERS: (client.write_registers, {"values": data}),
        }
        call, arguments = calls[function]
        try:
            reply = call(address, device_id=unit, **arguments)
        except ConnectionException as error:
            raise ConnectionError(str(error)) from None
        except ModbusException as error:
            raise OSError(str(error)) from None
        if reply.function_code & ~IS_EXCEPTION != function:
            raise OSError("the reply is to another request")
        if reply.isError():
            return int(reply.exception_code)
        if function <= Function.READ_DISCRETE:
            return [int(bit) for bit in reply.bits[: data[0]]]
        return list(reply.registers)
