import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class SubmitPricesRequest(_message.Message):
    __slots__ = ("community", "currency", "start", "price_per_mwh", "sell_price_per_mwh")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    SELL_PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    community: str
    currency: str
    start: _timestamp_pb2.Timestamp
    price_per_mwh: _containers.RepeatedScalarFieldContainer[float]
    sell_price_per_mwh: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, community: _Optional[str] = ..., currency: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., price_per_mwh: _Optional[_Iterable[float]] = ..., sell_price_per_mwh: _Optional[_Iterable[float]] = ...) -> None: ...

class SubmitPricesResponse(_message.Message):
    __slots__ = ("stored",)
    STORED_FIELD_NUMBER: _ClassVar[int]
    stored: int
    def __init__(self, stored: _Optional[int] = ...) -> None: ...

class ListPricesRequest(_message.Message):
    __slots__ = ("community", "start", "end")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    community: str
    start: _timestamp_pb2.Timestamp
    end: _timestamp_pb2.Timestamp
    def __init__(self, community: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class Price(_message.Message):
    __slots__ = ("start", "buy_price_per_mwh", "sell_price_per_mwh", "currency")
    START_FIELD_NUMBER: _ClassVar[int]
    BUY_PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    SELL_PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    start: _timestamp_pb2.Timestamp
    buy_price_per_mwh: float
    sell_price_per_mwh: float
    currency: str
    def __init__(self, start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., buy_price_per_mwh: _Optional[float] = ..., sell_price_per_mwh: _Optional[float] = ..., currency: _Optional[str] = ...) -> None: ...

class ListPricesResponse(_message.Message):
    __slots__ = ("prices",)
    PRICES_FIELD_NUMBER: _ClassVar[int]
    prices: _containers.RepeatedCompositeFieldContainer[Price]
    def __init__(self, prices: _Optional[_Iterable[_Union[Price, _Mapping]]] = ...) -> None: ...

class GetPositionRequest(_message.Message):
    __slots__ = ("community", "day")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    DAY_FIELD_NUMBER: _ClassVar[int]
    community: str
    day: str
    def __init__(self, community: _Optional[str] = ..., day: _Optional[str] = ...) -> None: ...

class GetPositionResponse(_message.Message):
    __slots__ = ("recorded_at", "start", "energy_kwh")
    RECORDED_AT_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    ENERGY_KWH_FIELD_NUMBER: _ClassVar[int]
    recorded_at: _timestamp_pb2.Timestamp
    start: _timestamp_pb2.Timestamp
    energy_kwh: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, recorded_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., energy_kwh: _Optional[_Iterable[float]] = ...) -> None: ...
