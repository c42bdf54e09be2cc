import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class KpiPeriod(_message.Message):
    __slots__ = ("start", "end", "production")
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    PRODUCTION_FIELD_NUMBER: _ClassVar[int]
    start: _timestamp_pb2.Timestamp
    end: _timestamp_pb2.Timestamp
    production: float
    def __init__(self, start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., production: _Optional[float] = ...) -> None: ...

class GetKpisRequest(_message.Message):
    __slots__ = ("community", "period", "baseline")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    PERIOD_FIELD_NUMBER: _ClassVar[int]
    BASELINE_FIELD_NUMBER: _ClassVar[int]
    community: str
    period: KpiPeriod
    baseline: KpiPeriod
    def __init__(self, community: _Optional[str] = ..., period: _Optional[_Union[KpiPeriod, _Mapping]] = ..., baseline: _Optional[_Union[KpiPeriod, _Mapping]] = ...) -> None: ...

class Kpi(_message.Message):
    __slots__ = ("name", "label", "unit", "better", "value", "value_unknown", "baseline", "baseline_unknown", "change", "change_percent")
    NAME_FIELD_NUMBER: _ClassVar[int]
    LABEL_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    BETTER_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    VALUE_UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    BASELINE_FIELD_NUMBER: _ClassVar[int]
    BASELINE_UNKNOWN_FIELD_NUMBER: _ClassVar[int]
    CHANGE_FIELD_NUMBER: _ClassVar[int]
    CHANGE_PERCENT_FIELD_NUMBER: _ClassVar[int]
    name: str
    label: str
    unit: str
    better: str
    value: float
    value_unknown: str
    baseline: float
    baseline_unknown: str
    change: float
    change_percent: float
    def __init__(self, name: _Optional[str] = ..., label: _Optional[str] = ..., unit: _Optional[str] = ..., better: _Optional[str] = ..., value: _Optional[float] = ..., value_unknown: _Optional[str] = ..., baseline: _Optional[float] = ..., baseline_unknown: _Optional[str] = ..., change: _Optional[float] = ..., change_percent: _Optional[float] = ...) -> None: ...

class GetKpisResponse(_message.Message):
    __slots__ = ("kpis", "notes")
    KPIS_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    kpis: _containers.RepeatedCompositeFieldContainer[Kpi]
    notes: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, kpis: _Optional[_Iterable[_Union[Kpi, _Mapping]]] = ..., notes: _Optional[_Iterable[str]] = ...) -> None: ...
