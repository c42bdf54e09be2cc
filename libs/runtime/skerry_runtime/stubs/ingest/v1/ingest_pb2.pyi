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
    QUALITY_FILLED: _ClassVar[Quality]

class Reason(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    REASON_UNSPECIFIED: _ClassVar[Reason]
    REASON_UNKNOWN_METER: _ClassVar[Reason]
    REASON_NO_CONSENT: _ClassVar[Reason]
QUALITY_UNSPECIFIED: Quality
QUALITY_MEASURED: Quality
QUALITY_ESTIMATED: Quality
QUALITY_FILLED: Quality
REASON_UNSPECIFIED: Reason
REASON_UNKNOWN_METER: Reason
REASON_NO_CONSENT: Reason

class GetTimeRequest(_message.Message):
    __slots__ = ("community",)
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    community: str
    def __init__(self, community: _Optional[str] = ...) -> None: ...

class GetTimeResponse(_message.Message):
    __slots__ = ("now",)
    NOW_FIELD_NUMBER: _ClassVar[int]
    now: _timestamp_pb2.Timestamp
    def __init__(self, now: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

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
    __slots__ = ("community", "series", "accept_partly", "is_confirmed")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    ACCEPT_PARTLY_FIELD_NUMBER: _ClassVar[int]
    IS_CONFIRMED_FIELD_NUMBER: _ClassVar[int]
    community: str
    series: _containers.RepeatedCompositeFieldContainer[MeterSeries]
    accept_partly: bool
    is_confirmed: bool
    def __init__(self, community: _Optional[str] = ..., series: _Optional[_Iterable[_Union[MeterSeries, _Mapping]]] = ..., accept_partly: _Optional[bool] = ..., is_confirmed: _Optional[bool] = ...) -> None: ...

class Refusal(_message.Message):
    __slots__ = ("series", "reason", "cause")
    SERIES_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    CAUSE_FIELD_NUMBER: _ClassVar[int]
    series: int
    reason: Reason
    cause: str
    def __init__(self, series: _Optional[int] = ..., reason: _Optional[_Union[Reason, str]] = ..., cause: _Optional[str] = ...) -> None: ...

class SubmitReadingsResponse(_message.Message):
    __slots__ = ("stored", "unchanged", "held", "filled", "refused")
    STORED_FIELD_NUMBER: _ClassVar[int]
    UNCHANGED_FIELD_NUMBER: _ClassVar[int]
    HELD_FIELD_NUMBER: _ClassVar[int]
    FILLED_FIELD_NUMBER: _ClassVar[int]
    REFUSED_FIELD_NUMBER: _ClassVar[int]
    stored: int
    unchanged: int
    held: int
    filled: int
    refused: _containers.RepeatedCompositeFieldContainer[Refusal]
    def __init__(self, stored: _Optional[int] = ..., unchanged: _Optional[int] = ..., held: _Optional[int] = ..., filled: _Optional[int] = ..., refused: _Optional[_Iterable[_Union[Refusal, _Mapping]]] = ...) -> None: ...

class ListReadingsRequest(_message.Message):
    __slots__ = ("community", "start", "end", "replaced", "site")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    REPLACED_FIELD_NUMBER: _ClassVar[int]
    SITE_FIELD_NUMBER: _ClassVar[int]
    community: str
    start: _timestamp_pb2.Timestamp
    end: _timestamp_pb2.Timestamp
    replaced: bool
    site: str
    def __init__(self, community: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., replaced: _Optional[bool] = ..., site: _Optional[str] = ...) -> None: ...

class ListReadingsResponse(_message.Message):
    __slots__ = ("series",)
    SERIES_FIELD_NUMBER: _ClassVar[int]
    series: _containers.RepeatedCompositeFieldContainer[MeterSeries]
    def __init__(self, series: _Optional[_Iterable[_Union[MeterSeries, _Mapping]]] = ...) -> None: ...

class ListFindingsRequest(_message.Message):
    __slots__ = ("community", "start", "end")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    community: str
    start: _timestamp_pb2.Timestamp
    end: _timestamp_pb2.Timestamp
    def __init__(self, community: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class Finding(_message.Message):
    __slots__ = ("start", "site", "meter", "kind", "slots", "detail")
    START_FIELD_NUMBER: _ClassVar[int]
    SITE_FIELD_NUMBER: _ClassVar[int]
    METER_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    SLOTS_FIELD_NUMBER: _ClassVar[int]
    DETAIL_FIELD_NUMBER: _ClassVar[int]
    start: _timestamp_pb2.Timestamp
    site: str
    meter: str
    kind: str
    slots: int
    detail: str
    def __init__(self, start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., site: _Optional[str] = ..., meter: _Optional[str] = ..., kind: _Optional[str] = ..., slots: _Optional[int] = ..., detail: _Optional[str] = ...) -> None: ...

class ListFindingsResponse(_message.Message):
    __slots__ = ("findings", "total")
    FINDINGS_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    findings: _containers.RepeatedCompositeFieldContainer[Finding]
    total: int
    def __init__(self, findings: _Optional[_Iterable[_Union[Finding, _Mapping]]] = ..., total: _Optional[int] = ...) -> None: ...

class GetSegmentsRequest(_message.Message):
    __slots__ = ("community",)
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    community: str
    def __init__(self, community: _Optional[str] = ...) -> None: ...

class SiteSegment(_message.Message):
    __slots__ = ("site", "segment", "group", "daily_kwh", "peak_hour")
    SITE_FIELD_NUMBER: _ClassVar[int]
    SEGMENT_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    DAILY_KWH_FIELD_NUMBER: _ClassVar[int]
    PEAK_HOUR_FIELD_NUMBER: _ClassVar[int]
    site: str
    segment: int
    group: int
    daily_kwh: float
    peak_hour: int
    def __init__(self, site: _Optional[str] = ..., segment: _Optional[int] = ..., group: _Optional[int] = ..., daily_kwh: _Optional[float] = ..., peak_hour: _Optional[int] = ...) -> None: ...

class BehaviourChange(_message.Message):
    __slots__ = ("site", "kind", "daily_kwh_before", "daily_kwh_after")
    SITE_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    DAILY_KWH_BEFORE_FIELD_NUMBER: _ClassVar[int]
    DAILY_KWH_AFTER_FIELD_NUMBER: _ClassVar[int]
    site: str
    kind: str
    daily_kwh_before: float
    daily_kwh_after: float
    def __init__(self, site: _Optional[str] = ..., kind: _Optional[str] = ..., daily_kwh_before: _Optional[float] = ..., daily_kwh_after: _Optional[float] = ...) -> None: ...

class GetSegmentsResponse(_message.Message):
    __slots__ = ("last_day", "sites", "changes")
    LAST_DAY_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    last_day: str
    sites: _containers.RepeatedCompositeFieldContainer[SiteSegment]
    changes: _containers.RepeatedCompositeFieldContainer[BehaviourChange]
    def __init__(self, last_day: _Optional[str] = ..., sites: _Optional[_Iterable[_Union[SiteSegment, _Mapping]]] = ..., changes: _Optional[_Iterable[_Union[BehaviourChange, _Mapping]]] = ...) -> None: ...
