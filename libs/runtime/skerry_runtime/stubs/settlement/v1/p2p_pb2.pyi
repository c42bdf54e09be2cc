import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ListP2pContractsRequest(_message.Message):
    __slots__ = ("community", "member", "start", "end")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    MEMBER_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    community: str
    member: str
    start: _timestamp_pb2.Timestamp
    end: _timestamp_pb2.Timestamp
    def __init__(self, community: _Optional[str] = ..., member: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class ListP2pContractsResponse(_message.Message):
    __slots__ = ("currency", "contracts", "next_start")
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    CONTRACTS_FIELD_NUMBER: _ClassVar[int]
    NEXT_START_FIELD_NUMBER: _ClassVar[int]
    currency: str
    contracts: _containers.RepeatedCompositeFieldContainer[P2pContract]
    next_start: _timestamp_pb2.Timestamp
    def __init__(self, currency: _Optional[str] = ..., contracts: _Optional[_Iterable[_Union[P2pContract, _Mapping]]] = ..., next_start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class P2pContract(_message.Message):
    __slots__ = ("id", "start", "seller", "buyer", "energy_kwh", "price_per_mwh", "is_settled", "delivered_kwh", "amount")
    ID_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    SELLER_FIELD_NUMBER: _ClassVar[int]
    BUYER_FIELD_NUMBER: _ClassVar[int]
    ENERGY_KWH_FIELD_NUMBER: _ClassVar[int]
    PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    IS_SETTLED_FIELD_NUMBER: _ClassVar[int]
    DELIVERED_KWH_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    id: str
    start: _timestamp_pb2.Timestamp
    seller: P2pSide
    buyer: P2pSide
    energy_kwh: str
    price_per_mwh: str
    is_settled: bool
    delivered_kwh: str
    amount: str
    def __init__(self, id: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., seller: _Optional[_Union[P2pSide, _Mapping]] = ..., buyer: _Optional[_Union[P2pSide, _Mapping]] = ..., energy_kwh: _Optional[str] = ..., price_per_mwh: _Optional[str] = ..., is_settled: _Optional[bool] = ..., delivered_kwh: _Optional[str] = ..., amount: _Optional[str] = ...) -> None: ...

class P2pSide(_message.Message):
    __slots__ = ("member", "site", "short_kwh", "penalty", "is_excused")
    MEMBER_FIELD_NUMBER: _ClassVar[int]
    SITE_FIELD_NUMBER: _ClassVar[int]
    SHORT_KWH_FIELD_NUMBER: _ClassVar[int]
    PENALTY_FIELD_NUMBER: _ClassVar[int]
    IS_EXCUSED_FIELD_NUMBER: _ClassVar[int]
    member: str
    site: str
    short_kwh: str
    penalty: str
    is_excused: bool
    def __init__(self, member: _Optional[str] = ..., site: _Optional[str] = ..., short_kwh: _Optional[str] = ..., penalty: _Optional[str] = ..., is_excused: _Optional[bool] = ...) -> None: ...

class ListP2pReputationsRequest(_message.Message):
    __slots__ = ("community", "member")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    MEMBER_FIELD_NUMBER: _ClassVar[int]
    community: str
    member: str
    def __init__(self, community: _Optional[str] = ..., member: _Optional[str] = ...) -> None: ...

class ListP2pReputationsResponse(_message.Message):
    __slots__ = ("reputations",)
    REPUTATIONS_FIELD_NUMBER: _ClassVar[int]
    reputations: _containers.RepeatedCompositeFieldContainer[P2pReputation]
    def __init__(self, reputations: _Optional[_Iterable[_Union[P2pReputation, _Mapping]]] = ...) -> None: ...

class P2pReputation(_message.Message):
    __slots__ = ("site", "reputation", "is_in_good_standing", "contracted_kwh", "short_kwh")
    SITE_FIELD_NUMBER: _ClassVar[int]
    REPUTATION_FIELD_NUMBER: _ClassVar[int]
    IS_IN_GOOD_STANDING_FIELD_NUMBER: _ClassVar[int]
    CONTRACTED_KWH_FIELD_NUMBER: _ClassVar[int]
    SHORT_KWH_FIELD_NUMBER: _ClassVar[int]
    site: str
    reputation: float
    is_in_good_standing: bool
    contracted_kwh: float
    short_kwh: float
    def __init__(self, site: _Optional[str] = ..., reputation: _Optional[float] = ..., is_in_good_standing: _Optional[bool] = ..., contracted_kwh: _Optional[float] = ..., short_kwh: _Optional[float] = ...) -> None: ...
