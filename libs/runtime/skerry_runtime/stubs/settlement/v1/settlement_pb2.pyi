import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ListBillsRequest(_message.Message):
    __slots__ = ("community", "member", "start", "end")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    MEMBER_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    community: str
    member: str
    start: _timestamp_pb2.Timestamp
    end: _timestamp_pb2.Timestamp
    def __init__(self, community: _Optional[str] = ..., member: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class BillLine(_message.Message):
    __slots__ = ("kind", "energy_kwh", "amount")
    KIND_FIELD_NUMBER: _ClassVar[int]
    ENERGY_KWH_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    kind: str
    energy_kwh: float
    amount: str
    def __init__(self, kind: _Optional[str] = ..., energy_kwh: _Optional[float] = ..., amount: _Optional[str] = ...) -> None: ...

class Bill(_message.Message):
    __slots__ = ("member", "currency", "amount", "lines", "missing_slots", "estimated_slots")
    MEMBER_FIELD_NUMBER: _ClassVar[int]
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    LINES_FIELD_NUMBER: _ClassVar[int]
    MISSING_SLOTS_FIELD_NUMBER: _ClassVar[int]
    ESTIMATED_SLOTS_FIELD_NUMBER: _ClassVar[int]
    member: str
    currency: str
    amount: str
    lines: _containers.RepeatedCompositeFieldContainer[BillLine]
    missing_slots: int
    estimated_slots: int
    def __init__(self, member: _Optional[str] = ..., currency: _Optional[str] = ..., amount: _Optional[str] = ..., lines: _Optional[_Iterable[_Union[BillLine, _Mapping]]] = ..., missing_slots: _Optional[int] = ..., estimated_slots: _Optional[int] = ...) -> None: ...

class ListBillsResponse(_message.Message):
    __slots__ = ("bills",)
    BILLS_FIELD_NUMBER: _ClassVar[int]
    bills: _containers.RepeatedCompositeFieldContainer[Bill]
    def __init__(self, bills: _Optional[_Iterable[_Union[Bill, _Mapping]]] = ...) -> None: ...
