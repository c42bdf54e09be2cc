import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ListDevicesRequest(_message.Message):
    __slots__ = ("community",)
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    community: str
    def __init__(self, community: _Optional[str] = ...) -> None: ...

class Device(_message.Message):
    __slots__ = ("site", "asset", "modbus_writes", "power_kw", "energy_kwh", "w_set")
    SITE_FIELD_NUMBER: _ClassVar[int]
    ASSET_FIELD_NUMBER: _ClassVar[int]
    MODBUS_WRITES_FIELD_NUMBER: _ClassVar[int]
    POWER_KW_FIELD_NUMBER: _ClassVar[int]
    ENERGY_KWH_FIELD_NUMBER: _ClassVar[int]
    W_SET_FIELD_NUMBER: _ClassVar[int]
    site: str
    asset: str
    modbus_writes: int
    power_kw: float
    energy_kwh: float
    w_set: float
    def __init__(self, site: _Optional[str] = ..., asset: _Optional[str] = ..., modbus_writes: _Optional[int] = ..., power_kw: _Optional[float] = ..., energy_kwh: _Optional[float] = ..., w_set: _Optional[float] = ...) -> None: ...

class ListDevicesResponse(_message.Message):
    __slots__ = ("devices",)
    DEVICES_FIELD_NUMBER: _ClassVar[int]
    devices: _containers.RepeatedCompositeFieldContainer[Device]
    def __init__(self, devices: _Optional[_Iterable[_Union[Device, _Mapping]]] = ...) -> None: ...

class CheckActivationRequest(_message.Message):
    __slots__ = ("community", "start", "units")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    UNITS_FIELD_NUMBER: _ClassVar[int]
    community: str
    start: _timestamp_pb2.Timestamp
    units: _containers.RepeatedCompositeFieldContainer[UnitChange]
    def __init__(self, community: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., units: _Optional[_Iterable[_Union[UnitChange, _Mapping]]] = ...) -> None: ...

class UnitChange(_message.Message):
    __slots__ = ("site", "baseline_kw", "planned_kw", "utmost_kw")
    SITE_FIELD_NUMBER: _ClassVar[int]
    BASELINE_KW_FIELD_NUMBER: _ClassVar[int]
    PLANNED_KW_FIELD_NUMBER: _ClassVar[int]
    UTMOST_KW_FIELD_NUMBER: _ClassVar[int]
    site: str
    baseline_kw: float
    planned_kw: float
    utmost_kw: float
    def __init__(self, site: _Optional[str] = ..., baseline_kw: _Optional[float] = ..., planned_kw: _Optional[float] = ..., utmost_kw: _Optional[float] = ...) -> None: ...

class CheckActivationResponse(_message.Message):
    __slots__ = ("violations", "allowed_kw")
    VIOLATIONS_FIELD_NUMBER: _ClassVar[int]
    ALLOWED_KW_FIELD_NUMBER: _ClassVar[int]
    violations: _containers.RepeatedScalarFieldContainer[str]
    allowed_kw: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, violations: _Optional[_Iterable[str]] = ..., allowed_kw: _Optional[_Iterable[float]] = ...) -> None: ...
