import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class PutPriceHistoryRequest(_message.Message):
    __slots__ = ("community", "currency", "start", "day_ahead_per_mwh", "system_per_mwh")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    DAY_AHEAD_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    SYSTEM_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    community: str
    currency: str
    start: _timestamp_pb2.Timestamp
    day_ahead_per_mwh: _containers.RepeatedScalarFieldContainer[float]
    system_per_mwh: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, community: _Optional[str] = ..., currency: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., day_ahead_per_mwh: _Optional[_Iterable[float]] = ..., system_per_mwh: _Optional[_Iterable[float]] = ...) -> None: ...

class PutPriceHistoryResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...
