import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from skerry_runtime.stubs.venue.v1 import venue_pb2 as _venue_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Order(_message.Message):
    __slots__ = ("client_id", "market", "start", "end", "state", "lots", "matched_lots", "reason", "contract", "kind", "price_per_mwh", "is_withdrawn")
    CLIENT_ID_FIELD_NUMBER: _ClassVar[int]
    MARKET_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    LOTS_FIELD_NUMBER: _ClassVar[int]
    MATCHED_LOTS_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    CONTRACT_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    IS_WITHDRAWN_FIELD_NUMBER: _ClassVar[int]
    client_id: str
    market: str
    start: _timestamp_pb2.Timestamp
    end: _timestamp_pb2.Timestamp
    state: str
    lots: int
    matched_lots: int
    reason: str
    contract: str
    kind: str
    price_per_mwh: str
    is_withdrawn: bool
    def __init__(self, client_id: _Optional[str] = ..., market: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., state: _Optional[str] = ..., lots: _Optional[int] = ..., matched_lots: _Optional[int] = ..., reason: _Optional[str] = ..., contract: _Optional[str] = ..., kind: _Optional[str] = ..., price_per_mwh: _Optional[str] = ..., is_withdrawn: _Optional[bool] = ...) -> None: ...

class BookedTrade(_message.Message):
    __slots__ = ("trade_id", "client_id", "market", "start", "energy_kwh", "price_per_mwh")
    TRADE_ID_FIELD_NUMBER: _ClassVar[int]
    CLIENT_ID_FIELD_NUMBER: _ClassVar[int]
    MARKET_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    ENERGY_KWH_FIELD_NUMBER: _ClassVar[int]
    PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    trade_id: str
    client_id: str
    market: str
    start: _timestamp_pb2.Timestamp
    energy_kwh: str
    price_per_mwh: str
    def __init__(self, trade_id: _Optional[str] = ..., client_id: _Optional[str] = ..., market: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., energy_kwh: _Optional[str] = ..., price_per_mwh: _Optional[str] = ...) -> None: ...

class ListOrdersRequest(_message.Message):
    __slots__ = ("community", "day")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    DAY_FIELD_NUMBER: _ClassVar[int]
    community: str
    day: str
    def __init__(self, community: _Optional[str] = ..., day: _Optional[str] = ...) -> None: ...

class ListOrdersResponse(_message.Message):
    __slots__ = ("orders", "trades", "stopped", "stop_reason", "collateral_used", "currency")
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    TRADES_FIELD_NUMBER: _ClassVar[int]
    STOPPED_FIELD_NUMBER: _ClassVar[int]
    STOP_REASON_FIELD_NUMBER: _ClassVar[int]
    COLLATERAL_USED_FIELD_NUMBER: _ClassVar[int]
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    orders: _containers.RepeatedCompositeFieldContainer[Order]
    trades: _containers.RepeatedCompositeFieldContainer[BookedTrade]
    stopped: bool
    stop_reason: str
    collateral_used: str
    currency: str
    def __init__(self, orders: _Optional[_Iterable[_Union[Order, _Mapping]]] = ..., trades: _Optional[_Iterable[_Union[BookedTrade, _Mapping]]] = ..., stopped: _Optional[bool] = ..., stop_reason: _Optional[str] = ..., collateral_used: _Optional[str] = ..., currency: _Optional[str] = ...) -> None: ...

class GetBidRequest(_message.Message):
    __slots__ = ("community", "day")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    DAY_FIELD_NUMBER: _ClassVar[int]
    community: str
    day: str
    def __init__(self, community: _Optional[str] = ..., day: _Optional[str] = ...) -> None: ...

class GetBidResponse(_message.Message):
    __slots__ = ("bid", "day")
    BID_FIELD_NUMBER: _ClassVar[int]
    DAY_FIELD_NUMBER: _ClassVar[int]
    bid: _venue_pb2.SubmitBidRequest
    day: str
    def __init__(self, bid: _Optional[_Union[_venue_pb2.SubmitBidRequest, _Mapping]] = ..., day: _Optional[str] = ...) -> None: ...

class PlaceOrderRequest(_message.Message):
    __slots__ = ("community", "client_id", "contract", "price_per_mwh", "lots", "kind", "minutes")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    CLIENT_ID_FIELD_NUMBER: _ClassVar[int]
    CONTRACT_FIELD_NUMBER: _ClassVar[int]
    PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    LOTS_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    MINUTES_FIELD_NUMBER: _ClassVar[int]
    community: str
    client_id: str
    contract: str
    price_per_mwh: str
    lots: int
    kind: str
    minutes: int
    def __init__(self, community: _Optional[str] = ..., client_id: _Optional[str] = ..., contract: _Optional[str] = ..., price_per_mwh: _Optional[str] = ..., lots: _Optional[int] = ..., kind: _Optional[str] = ..., minutes: _Optional[int] = ...) -> None: ...

class PlaceOrderResponse(_message.Message):
    __slots__ = ("order",)
    ORDER_FIELD_NUMBER: _ClassVar[int]
    order: Order
    def __init__(self, order: _Optional[_Union[Order, _Mapping]] = ...) -> None: ...

class WithdrawOrderRequest(_message.Message):
    __slots__ = ("community", "client_id")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    CLIENT_ID_FIELD_NUMBER: _ClassVar[int]
    community: str
    client_id: str
    def __init__(self, community: _Optional[str] = ..., client_id: _Optional[str] = ...) -> None: ...

class WithdrawOrderResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class SetStopRequest(_message.Message):
    __slots__ = ("community", "stopped", "reason")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    STOPPED_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    community: str
    stopped: bool
    reason: str
    def __init__(self, community: _Optional[str] = ..., stopped: _Optional[bool] = ..., reason: _Optional[str] = ...) -> None: ...

class SetStopResponse(_message.Message):
    __slots__ = ("withdrawing",)
    WITHDRAWING_FIELD_NUMBER: _ClassVar[int]
    withdrawing: int
    def __init__(self, withdrawing: _Optional[int] = ...) -> None: ...

class RecordTradesRequest(_message.Message):
    __slots__ = ("community", "trades")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    TRADES_FIELD_NUMBER: _ClassVar[int]
    community: str
    trades: _containers.RepeatedCompositeFieldContainer[_venue_pb2.Trade]
    def __init__(self, community: _Optional[str] = ..., trades: _Optional[_Iterable[_Union[_venue_pb2.Trade, _Mapping]]] = ...) -> None: ...

class RecordTradesResponse(_message.Message):
    __slots__ = ("booked",)
    BOOKED_FIELD_NUMBER: _ClassVar[int]
    booked: int
    def __init__(self, booked: _Optional[int] = ...) -> None: ...
