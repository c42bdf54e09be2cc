import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class BidState(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    BID_STATE_UNSPECIFIED: _ClassVar[BidState]
    BID_STATE_OPEN: _ClassVar[BidState]
    BID_STATE_CLOSED: _ClassVar[BidState]
    BID_STATE_AWARDED: _ClassVar[BidState]
    BID_STATE_REJECTED: _ClassVar[BidState]
    BID_STATE_LAPSED: _ClassVar[BidState]
    BID_STATE_NO_CAPACITY: _ClassVar[BidState]
BID_STATE_UNSPECIFIED: BidState
BID_STATE_OPEN: BidState
BID_STATE_CLOSED: BidState
BID_STATE_AWARDED: BidState
BID_STATE_REJECTED: BidState
BID_STATE_LAPSED: BidState
BID_STATE_NO_CAPACITY: BidState

class ReserveBid(_message.Message):
    __slots__ = ("bid_id", "product", "direction", "gate_closure", "start", "end", "capacity_mw", "currency", "capacity_price_per_mw", "energy_price_per_mwh", "state", "awarded_mw")
    BID_ID_FIELD_NUMBER: _ClassVar[int]
    PRODUCT_FIELD_NUMBER: _ClassVar[int]
    DIRECTION_FIELD_NUMBER: _ClassVar[int]
    GATE_CLOSURE_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_MW_FIELD_NUMBER: _ClassVar[int]
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_PRICE_PER_MW_FIELD_NUMBER: _ClassVar[int]
    ENERGY_PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    AWARDED_MW_FIELD_NUMBER: _ClassVar[int]
    bid_id: str
    product: str
    direction: str
    gate_closure: _timestamp_pb2.Timestamp
    start: _timestamp_pb2.Timestamp
    end: _timestamp_pb2.Timestamp
    capacity_mw: float
    currency: str
    capacity_price_per_mw: str
    energy_price_per_mwh: str
    state: BidState
    awarded_mw: float
    def __init__(self, bid_id: _Optional[str] = ..., product: _Optional[str] = ..., direction: _Optional[str] = ..., gate_closure: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., capacity_mw: _Optional[float] = ..., currency: _Optional[str] = ..., capacity_price_per_mw: _Optional[str] = ..., energy_price_per_mwh: _Optional[str] = ..., state: _Optional[_Union[BidState, str]] = ..., awarded_mw: _Optional[float] = ...) -> None: ...

class ListReserveBidsRequest(_message.Message):
    __slots__ = ("community", "start", "end")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    community: str
    start: _timestamp_pb2.Timestamp
    end: _timestamp_pb2.Timestamp
    def __init__(self, community: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class ListReserveBidsResponse(_message.Message):
    __slots__ = ("bids",)
    BIDS_FIELD_NUMBER: _ClassVar[int]
    bids: _containers.RepeatedCompositeFieldContainer[ReserveBid]
    def __init__(self, bids: _Optional[_Iterable[_Union[ReserveBid, _Mapping]]] = ...) -> None: ...

class AwardReserveRequest(_message.Message):
    __slots__ = ("community", "bid_id", "awarded_mw")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    BID_ID_FIELD_NUMBER: _ClassVar[int]
    AWARDED_MW_FIELD_NUMBER: _ClassVar[int]
    community: str
    bid_id: str
    awarded_mw: float
    def __init__(self, community: _Optional[str] = ..., bid_id: _Optional[str] = ..., awarded_mw: _Optional[float] = ...) -> None: ...

class AwardReserveResponse(_message.Message):
    __slots__ = ("bid",)
    BID_FIELD_NUMBER: _ClassVar[int]
    bid: ReserveBid
    def __init__(self, bid: _Optional[_Union[ReserveBid, _Mapping]] = ...) -> None: ...
