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
