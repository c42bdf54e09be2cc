import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GetReserveStatementRequest(_message.Message):
    __slots__ = ("community", "start", "end")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    community: str
    start: _timestamp_pb2.Timestamp
    end: _timestamp_pb2.Timestamp
    def __init__(self, community: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class GetReserveStatementResponse(_message.Message):
    __slots__ = ("currency", "capacity", "energy", "tariff_correction", "penalties", "total", "operator", "owners", "ordered_kwh", "delivered_kwh", "unpriced_slots")
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_FIELD_NUMBER: _ClassVar[int]
    ENERGY_FIELD_NUMBER: _ClassVar[int]
    TARIFF_CORRECTION_FIELD_NUMBER: _ClassVar[int]
    PENALTIES_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    OPERATOR_FIELD_NUMBER: _ClassVar[int]
    OWNERS_FIELD_NUMBER: _ClassVar[int]
    ORDERED_KWH_FIELD_NUMBER: _ClassVar[int]
    DELIVERED_KWH_FIELD_NUMBER: _ClassVar[int]
    UNPRICED_SLOTS_FIELD_NUMBER: _ClassVar[int]
    currency: str
    capacity: str
    energy: str
    tariff_correction: str
    penalties: str
    total: str
    operator: str
    owners: _containers.RepeatedCompositeFieldContainer[OwnerShare]
    ordered_kwh: float
    delivered_kwh: float
    unpriced_slots: int
    def __init__(self, currency: _Optional[str] = ..., capacity: _Optional[str] = ..., energy: _Optional[str] = ..., tariff_correction: _Optional[str] = ..., penalties: _Optional[str] = ..., total: _Optional[str] = ..., operator: _Optional[str] = ..., owners: _Optional[_Iterable[_Union[OwnerShare, _Mapping]]] = ..., ordered_kwh: _Optional[float] = ..., delivered_kwh: _Optional[float] = ..., unpriced_slots: _Optional[int] = ...) -> None: ...

class OwnerShare(_message.Message):
    __slots__ = ("member", "amount")
    MEMBER_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    member: str
    amount: str
    def __init__(self, member: _Optional[str] = ..., amount: _Optional[str] = ...) -> None: ...
