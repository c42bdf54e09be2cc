import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GetForecastRequest(_message.Message):
    __slots__ = ("community",)
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    community: str
    def __init__(self, community: _Optional[str] = ...) -> None: ...

class Quantiles(_message.Message):
    __slots__ = ("p10_kw", "p50_kw", "p90_kw")
    P10_KW_FIELD_NUMBER: _ClassVar[int]
    P50_KW_FIELD_NUMBER: _ClassVar[int]
    P90_KW_FIELD_NUMBER: _ClassVar[int]
    p10_kw: _containers.RepeatedScalarFieldContainer[float]
    p50_kw: _containers.RepeatedScalarFieldContainer[float]
    p90_kw: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, p10_kw: _Optional[_Iterable[float]] = ..., p50_kw: _Optional[_Iterable[float]] = ..., p90_kw: _Optional[_Iterable[float]] = ...) -> None: ...

class SiteForecast(_message.Message):
    __slots__ = ("site", "load", "pv")
    SITE_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    PV_FIELD_NUMBER: _ClassVar[int]
    site: str
    load: Quantiles
    pv: Quantiles
    def __init__(self, site: _Optional[str] = ..., load: _Optional[_Union[Quantiles, _Mapping]] = ..., pv: _Optional[_Union[Quantiles, _Mapping]] = ...) -> None: ...

class GetForecastResponse(_message.Message):
    __slots__ = ("issued_at", "start", "step_minutes", "method", "sites")
    ISSUED_AT_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    STEP_MINUTES_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    issued_at: _timestamp_pb2.Timestamp
    start: _timestamp_pb2.Timestamp
    step_minutes: int
    method: str
    sites: _containers.RepeatedCompositeFieldContainer[SiteForecast]
    def __init__(self, issued_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., step_minutes: _Optional[int] = ..., method: _Optional[str] = ..., sites: _Optional[_Iterable[_Union[SiteForecast, _Mapping]]] = ...) -> None: ...
