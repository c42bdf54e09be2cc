import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ActivateRequest(_message.Message):
    __slots__ = ("community", "activation_id", "bid_id", "start", "end", "power_mw")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    ACTIVATION_ID_FIELD_NUMBER: _ClassVar[int]
    BID_ID_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    POWER_MW_FIELD_NUMBER: _ClassVar[int]
    community: str
    activation_id: str
    bid_id: str
    start: _timestamp_pb2.Timestamp
    end: _timestamp_pb2.Timestamp
    power_mw: float
    def __init__(self, community: _Optional[str] = ..., activation_id: _Optional[str] = ..., bid_id: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., power_mw: _Optional[float] = ...) -> None: ...

class ActivateResponse(_message.Message):
    __slots__ = ("slots", "notes")
    SLOTS_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    slots: _containers.RepeatedCompositeFieldContainer[ActivatedSlot]
    notes: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, slots: _Optional[_Iterable[_Union[ActivatedSlot, _Mapping]]] = ..., notes: _Optional[_Iterable[str]] = ...) -> None: ...

class EndActivationRequest(_message.Message):
    __slots__ = ("community", "activation_id")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    ACTIVATION_ID_FIELD_NUMBER: _ClassVar[int]
    community: str
    activation_id: str
    def __init__(self, community: _Optional[str] = ..., activation_id: _Optional[str] = ...) -> None: ...

class EndActivationResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListActivationsRequest(_message.Message):
    __slots__ = ("community", "start", "end", "with_units")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    WITH_UNITS_FIELD_NUMBER: _ClassVar[int]
    community: str
    start: _timestamp_pb2.Timestamp
    end: _timestamp_pb2.Timestamp
    with_units: bool
    def __init__(self, community: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., with_units: _Optional[bool] = ...) -> None: ...

class ListActivationsResponse(_message.Message):
    __slots__ = ("slots",)
    SLOTS_FIELD_NUMBER: _ClassVar[int]
    slots: _containers.RepeatedCompositeFieldContainer[ActivatedSlot]
    def __init__(self, slots: _Optional[_Iterable[_Union[ActivatedSlot, _Mapping]]] = ...) -> None: ...

class ActivatedSlot(_message.Message):
    __slots__ = ("start", "direction", "ordered_kw", "dispatched_kw", "orders", "units", "unmetered_units")
    START_FIELD_NUMBER: _ClassVar[int]
    DIRECTION_FIELD_NUMBER: _ClassVar[int]
    ORDERED_KW_FIELD_NUMBER: _ClassVar[int]
    DISPATCHED_KW_FIELD_NUMBER: _ClassVar[int]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    UNITS_FIELD_NUMBER: _ClassVar[int]
    UNMETERED_UNITS_FIELD_NUMBER: _ClassVar[int]
    start: _timestamp_pb2.Timestamp
    direction: str
    ordered_kw: float
    dispatched_kw: float
    orders: _containers.RepeatedCompositeFieldContainer[ActivationOrder]
    units: _containers.RepeatedCompositeFieldContainer[ActivatedUnit]
    unmetered_units: int
    def __init__(self, start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., direction: _Optional[str] = ..., ordered_kw: _Optional[float] = ..., dispatched_kw: _Optional[float] = ..., orders: _Optional[_Iterable[_Union[ActivationOrder, _Mapping]]] = ..., units: _Optional[_Iterable[_Union[ActivatedUnit, _Mapping]]] = ..., unmetered_units: _Optional[int] = ...) -> None: ...

class ActivationOrder(_message.Message):
    __slots__ = ("activation_id", "bid_id", "ordered_kwh", "delivered_kwh")
    ACTIVATION_ID_FIELD_NUMBER: _ClassVar[int]
    BID_ID_FIELD_NUMBER: _ClassVar[int]
    ORDERED_KWH_FIELD_NUMBER: _ClassVar[int]
    DELIVERED_KWH_FIELD_NUMBER: _ClassVar[int]
    activation_id: str
    bid_id: str
    ordered_kwh: float
    delivered_kwh: float
    def __init__(self, activation_id: _Optional[str] = ..., bid_id: _Optional[str] = ..., ordered_kwh: _Optional[float] = ..., delivered_kwh: _Optional[float] = ...) -> None: ...

class ActivatedUnit(_message.Message):
    __slots__ = ("site", "baseline_kw", "dispatched_kw", "measured_kw", "delivered_kwh")
    SITE_FIELD_NUMBER: _ClassVar[int]
    BASELINE_KW_FIELD_NUMBER: _ClassVar[int]
    DISPATCHED_KW_FIELD_NUMBER: _ClassVar[int]
    MEASURED_KW_FIELD_NUMBER: _ClassVar[int]
    DELIVERED_KWH_FIELD_NUMBER: _ClassVar[int]
    site: str
    baseline_kw: float
    dispatched_kw: float
    measured_kw: float
    delivered_kwh: float
    def __init__(self, site: _Optional[str] = ..., baseline_kw: _Optional[float] = ..., dispatched_kw: _Optional[float] = ..., measured_kw: _Optional[float] = ..., delivered_kwh: _Optional[float] = ...) -> None: ...
