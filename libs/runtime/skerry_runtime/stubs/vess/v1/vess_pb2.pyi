import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GetFleetRequest(_message.Message):
    __slots__ = ("community",)
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    community: str
    def __init__(self, community: _Optional[str] = ...) -> None: ...

class AssetStatus(_message.Message):
    __slots__ = ("asset", "power_kw", "energy_kwh")
    ASSET_FIELD_NUMBER: _ClassVar[int]
    POWER_KW_FIELD_NUMBER: _ClassVar[int]
    ENERGY_KWH_FIELD_NUMBER: _ClassVar[int]
    asset: str
    power_kw: float
    energy_kwh: float
    def __init__(self, asset: _Optional[str] = ..., power_kw: _Optional[float] = ..., energy_kwh: _Optional[float] = ...) -> None: ...

class SiteStatus(_message.Message):
    __slots__ = ("site", "draw_kw", "reason", "assets", "fault")
    SITE_FIELD_NUMBER: _ClassVar[int]
    DRAW_KW_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    ASSETS_FIELD_NUMBER: _ClassVar[int]
    FAULT_FIELD_NUMBER: _ClassVar[int]
    site: str
    draw_kw: float
    reason: str
    assets: _containers.RepeatedCompositeFieldContainer[AssetStatus]
    fault: str
    def __init__(self, site: _Optional[str] = ..., draw_kw: _Optional[float] = ..., reason: _Optional[str] = ..., assets: _Optional[_Iterable[_Union[AssetStatus, _Mapping]]] = ..., fault: _Optional[str] = ...) -> None: ...

class GetFleetResponse(_message.Message):
    __slots__ = ("now", "sites")
    NOW_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    now: _timestamp_pb2.Timestamp
    sites: _containers.RepeatedCompositeFieldContainer[SiteStatus]
    def __init__(self, now: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., sites: _Optional[_Iterable[_Union[SiteStatus, _Mapping]]] = ...) -> None: ...
