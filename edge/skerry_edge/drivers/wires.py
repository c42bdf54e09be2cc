"""What a TCP connection and a serial line have in common."""

from enum import IntEnum
from typing import Protocol

# Set in the function code of a refusal.
IS_EXCEPTION = 0x80


class Function(IntEnum):
    READ_COILS = 1
    READ_DISCRETE = 2
    READ_HOLDING = 3
    READ_INPUT = 4
    WRITE_COIL = 5
    WRITE_REGISTER = 6
    WRITE_REGISTERS = 16


class Wire(Protocol):
    @property
    def is_open(self) -> bool: ...

    def open(self) -> bool: ...

    def close(self) -> None: ...

    def ask(self, unit: int, function: Function, address: int, data: list[int]) -> list[int] | int:
        """What was read, or an exception code. `data` is a read's count, or the values to write.

        Without a sound reply it raises OSError: ConnectionError if the other end has closed.
        """
