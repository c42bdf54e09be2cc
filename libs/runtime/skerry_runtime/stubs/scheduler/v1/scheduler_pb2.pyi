import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GetScheduleRequest(_message.Message):
    __slots__ = ("community",)
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    community: str
    def __init__(self, community: _Optional[str] = ...) -> None: ...

class StorageSchedule(_message.Message):
    __slots__ = ("site", "asset", "power_kw", "energy_kwh")
    SITE_FIELD_NUMBER: _ClassVar[int]
    ASSET_FIELD_NUMBER: _ClassVar[int]
    POWER_KW_FIELD_NUMBER: _ClassVar[int]
    ENERGY_KWH_FIELD_NUMBER: _ClassVar[int]
    site: str
    asset: str
    power_kw: _containers.RepeatedScalarFieldContainer[float]
    energy_kwh: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, site: _Optional[str] = ..., asset: _Optional[str] = ..., power_kw: _Optional[_Iterable[float]] = ..., energy_kwh: _Optional[_Iterable[float]] = ...) -> None: ...

class ModelledSchedule(_message.Message):
    __slots__ = ("site", "asset", "power_kw", "energy_kwh")
    SITE_FIELD_NUMBER: _ClassVar[int]
    ASSET_FIELD_NUMBER: _ClassVar[int]
    POWER_KW_FIELD_NUMBER: _ClassVar[int]
    ENERGY_KWH_FIELD_NUMBER: _ClassVar[int]
    site: str
    asset: str
    power_kw: _containers.RepeatedScalarFieldContainer[float]
    energy_kwh: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, site: _Optional[str] = ..., asset: _Optional[str] = ..., power_kw: _Optional[_Iterable[float]] = ..., energy_kwh: _Optional[_Iterable[float]] = ...) -> None: ...

class GetScheduleResponse(_message.Message):
    __slots__ = ("issued_at", "start", "objective", "draw_kw", "storages", "cost", "lower_bound", "shortfalls", "method", "modelled")
    ISSUED_AT_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    DRAW_KW_FIELD_NUMBER: _ClassVar[int]
    STORAGES_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    LOWER_BOUND_FIELD_NUMBER: _ClassVar[int]
    SHORTFALLS_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    MODELLED_FIELD_NUMBER: _ClassVar[int]
    issued_at: _timestamp_pb2.Timestamp
    start: _timestamp_pb2.Timestamp
    objective: str
    draw_kw: _containers.RepeatedScalarFieldContainer[float]
    storages: _containers.RepeatedCompositeFieldContainer[StorageSchedule]
    cost: float
    lower_bound: float
    shortfalls: _containers.RepeatedScalarFieldContainer[str]
    method: str
    modelled: _containers.RepeatedCompositeFieldContainer[ModelledSchedule]
    def __init__(self, issued_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., objective: _Optional[str] = ..., draw_kw: _Optional[_Iterable[float]] = ..., storages: _Optional[_Iterable[_Union[StorageSchedule, _Mapping]]] = ..., cost: _Optional[float] = ..., lower_bound: _Optional[float] = ..., shortfalls: _Optional[_Iterable[str]] = ..., method: _Optional[str] = ..., modelled: _Optional[_Iterable[_Union[ModelledSchedule, _Mapping]]] = ...) -> None: ...
