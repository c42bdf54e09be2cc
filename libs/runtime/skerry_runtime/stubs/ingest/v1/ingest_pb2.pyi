import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Quality(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    QUALITY_UNSPECIFIED: _ClassVar[Quality]
    QUALITY_MEASURED: _ClassVar[Quality]
    QUALITY_ESTIMATED: _ClassVar[Quality]
QUALITY_UNSPECIFIED: Quality
QUALITY_MEASURED: Quality
QUALITY_ESTIMATED: Quality

class PutPortfolioRequest(_message.Message):
    __slots__ = ("community", "portfolio_json")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    PORTFOLIO_JSON_FIELD_NUMBER: _ClassVar[int]
    community: str
    portfolio_json: str
    def __init__(self, community: _Optional[str] = ..., portfolio_json: _Optional[str] = ...) -> None: ...

class PutPortfolioResponse(_message.Message):
    __slots__ = ("revision",)
    REVISION_FIELD_NUMBER: _ClassVar[int]
    revision: int
    def __init__(self, revision: _Optional[int] = ...) -> None: ...

class GetPortfolioRequest(_message.Message):
    __slots__ = ("community",)
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    community: str
    def __init__(self, community: _Optional[str] = ...) -> None: ...

class GetPortfolioResponse(_message.Message):
    __slots__ = ("portfolio_json", "revision")
    PORTFOLIO_JSON_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    portfolio_json: str
    revision: int
    def __init__(self, portfolio_json: _Optional[str] = ..., revision: _Optional[int] = ...) -> None: ...

class MeterSeries(_message.Message):
    __slots__ = ("site", "meter", "start", "import_kwh", "export_kwh", "quality")
    SITE_FIELD_NUMBER: _ClassVar[int]
    METER_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    IMPORT_KWH_FIELD_NUMBER: _ClassVar[int]
    EXPORT_KWH_FIELD_NUMBER: _ClassVar[int]
    QUALITY_FIELD_NUMBER: _ClassVar[int]
    site: str
    meter: str
    start: _timestamp_pb2.Timestamp
    import_kwh: _containers.RepeatedScalarFieldContainer[float]
    export_kwh: _containers.RepeatedScalarFieldContainer[float]
    quality: Quality
    def __init__(self, site: _Optional[str] = ..., meter: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., import_kwh: _Optional[_Iterable[float]] = ..., export_kwh: _Optional[_Iterable[float]] = ..., quality: _Optional[_Union[Quality, str]] = ...) -> None: ...

class SubmitReadingsRequest(_message.Message):
    __slots__ = ("community", "series")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    community: str
    series: _containers.RepeatedCompositeFieldContainer[MeterSeries]
    def __init__(self, community: _Optional[str] = ..., series: _Optional[_Iterable[_Union[MeterSeries, _Mapping]]] = ...) -> None: ...

class SubmitReadingsResponse(_message.Message):
    __slots__ = ("stored", "unchanged")
    STORED_FIELD_NUMBER: _ClassVar[int]
    UNCHANGED_FIELD_NUMBER: _ClassVar[int]
    stored: int
    unchanged: int
    def __init__(self, stored: _Optional[int] = ..., unchanged: _Optional[int] = ...) -> None: ...

class ListReadingsRequest(_message.Message):
    __slots__ = ("community", "start", "end")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    community: str
    start: _timestamp_pb2.Timestamp
    end: _timestamp_pb2.Timestamp
    def __init__(self, community: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class ListReadingsResponse(_message.Message):
    __slots__ = ("series",)
    SERIES_FIELD_NUMBER: _ClassVar[int]
    series: _containers.RepeatedCompositeFieldContainer[MeterSeries]
    def __init__(self, series: _Optional[_Iterable[_Union[MeterSeries, _Mapping]]] = ...) -> None: ...
