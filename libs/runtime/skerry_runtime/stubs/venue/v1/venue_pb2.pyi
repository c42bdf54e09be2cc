import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class State(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STATE_UNSPECIFIED: _ClassVar[State]
    STATE_ACTIVE: _ClassVar[State]
    STATE_PASSIVE: _ClassVar[State]
    STATE_PARTIALLY_MATCHED: _ClassVar[State]
    STATE_MATCHED: _ClassVar[State]
    STATE_CANCELLED: _ClassVar[State]
    STATE_EXPIRED: _ClassVar[State]

class Kind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    KIND_UNSPECIFIED: _ClassVar[Kind]
    KIND_ACTIVE: _ClassVar[Kind]
    KIND_IOC: _ClassVar[Kind]
    KIND_FOK: _ClassVar[Kind]
    KIND_TIMED: _ClassVar[Kind]

class Segment(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SEGMENT_UNSPECIFIED: _ClassVar[Segment]
    SEGMENT_DAY_AHEAD: _ClassVar[Segment]
    SEGMENT_INTRADAY: _ClassVar[Segment]
    SEGMENT_BILATERAL: _ClassVar[Segment]
STATE_UNSPECIFIED: State
STATE_ACTIVE: State
STATE_PASSIVE: State
STATE_PARTIALLY_MATCHED: State
STATE_MATCHED: State
STATE_CANCELLED: State
STATE_EXPIRED: State
KIND_UNSPECIFIED: Kind
KIND_ACTIVE: Kind
KIND_IOC: Kind
KIND_FOK: Kind
KIND_TIMED: Kind
SEGMENT_UNSPECIFIED: Segment
SEGMENT_DAY_AHEAD: Segment
SEGMENT_INTRADAY: Segment
SEGMENT_BILATERAL: Segment

class Report(_message.Message):
    __slots__ = ("client_id", "state", "matched_lots", "reason")
    CLIENT_ID_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    MATCHED_LOTS_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    client_id: str
    state: State
    matched_lots: int
    reason: str
    def __init__(self, client_id: _Optional[str] = ..., state: _Optional[_Union[State, str]] = ..., matched_lots: _Optional[int] = ..., reason: _Optional[str] = ...) -> None: ...

class Trade(_message.Message):
    __slots__ = ("trade_id", "client_id", "segment", "start", "lots", "price_cents", "traded_at")
    TRADE_ID_FIELD_NUMBER: _ClassVar[int]
    CLIENT_ID_FIELD_NUMBER: _ClassVar[int]
    SEGMENT_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    LOTS_FIELD_NUMBER: _ClassVar[int]
    PRICE_CENTS_FIELD_NUMBER: _ClassVar[int]
    TRADED_AT_FIELD_NUMBER: _ClassVar[int]
    trade_id: str
    client_id: str
    segment: Segment
    start: _timestamp_pb2.Timestamp
    lots: int
    price_cents: int
    traded_at: _timestamp_pb2.Timestamp
    def __init__(self, trade_id: _Optional[str] = ..., client_id: _Optional[str] = ..., segment: _Optional[_Union[Segment, str]] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., lots: _Optional[int] = ..., price_cents: _Optional[int] = ..., traded_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class Curve(_message.Message):
    __slots__ = ("period", "price_cents", "lots")
    PERIOD_FIELD_NUMBER: _ClassVar[int]
    PRICE_CENTS_FIELD_NUMBER: _ClassVar[int]
    LOTS_FIELD_NUMBER: _ClassVar[int]
    period: int
    price_cents: _containers.RepeatedScalarFieldContainer[int]
    lots: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, period: _Optional[int] = ..., price_cents: _Optional[_Iterable[int]] = ..., lots: _Optional[_Iterable[int]] = ...) -> None: ...

class Block(_message.Message):
    __slots__ = ("name", "first_period", "last_period", "price_cents", "lots", "parent")
    NAME_FIELD_NUMBER: _ClassVar[int]
    FIRST_PERIOD_FIELD_NUMBER: _ClassVar[int]
    LAST_PERIOD_FIELD_NUMBER: _ClassVar[int]
    PRICE_CENTS_FIELD_NUMBER: _ClassVar[int]
    LOTS_FIELD_NUMBER: _ClassVar[int]
    PARENT_FIELD_NUMBER: _ClassVar[int]
    name: str
    first_period: int
    last_period: int
    price_cents: int
    lots: int
    parent: str
    def __init__(self, name: _Optional[str] = ..., first_period: _Optional[int] = ..., last_period: _Optional[int] = ..., price_cents: _Optional[int] = ..., lots: _Optional[int] = ..., parent: _Optional[str] = ...) -> None: ...

class Flexible(_message.Message):
    __slots__ = ("name", "price_cents", "lots")
    NAME_FIELD_NUMBER: _ClassVar[int]
    PRICE_CENTS_FIELD_NUMBER: _ClassVar[int]
    LOTS_FIELD_NUMBER: _ClassVar[int]
    name: str
    price_cents: int
    lots: int
    def __init__(self, name: _Optional[str] = ..., price_cents: _Optional[int] = ..., lots: _Optional[int] = ...) -> None: ...

class SubmitBidRequest(_message.Message):
    __slots__ = ("community", "participant", "client_id", "day", "curves", "blocks", "flexible")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    PARTICIPANT_FIELD_NUMBER: _ClassVar[int]
    CLIENT_ID_FIELD_NUMBER: _ClassVar[int]
    DAY_FIELD_NUMBER: _ClassVar[int]
    CURVES_FIELD_NUMBER: _ClassVar[int]
    BLOCKS_FIELD_NUMBER: _ClassVar[int]
    FLEXIBLE_FIELD_NUMBER: _ClassVar[int]
    community: str
    participant: str
    client_id: str
    day: str
    curves: _containers.RepeatedCompositeFieldContainer[Curve]
    blocks: _containers.RepeatedCompositeFieldContainer[Block]
    flexible: _containers.RepeatedCompositeFieldContainer[Flexible]
    def __init__(self, community: _Optional[str] = ..., participant: _Optional[str] = ..., client_id: _Optional[str] = ..., day: _Optional[str] = ..., curves: _Optional[_Iterable[_Union[Curve, _Mapping]]] = ..., blocks: _Optional[_Iterable[_Union[Block, _Mapping]]] = ..., flexible: _Optional[_Iterable[_Union[Flexible, _Mapping]]] = ...) -> None: ...

class SubmitBidResponse(_message.Message):
    __slots__ = ("report",)
    REPORT_FIELD_NUMBER: _ClassVar[int]
    report: Report
    def __init__(self, report: _Optional[_Union[Report, _Mapping]] = ...) -> None: ...

class NotifyBilateralRequest(_message.Message):
    __slots__ = ("community", "participant", "counterparty", "day", "lots")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    PARTICIPANT_FIELD_NUMBER: _ClassVar[int]
    COUNTERPARTY_FIELD_NUMBER: _ClassVar[int]
    DAY_FIELD_NUMBER: _ClassVar[int]
    LOTS_FIELD_NUMBER: _ClassVar[int]
    community: str
    participant: str
    counterparty: str
    day: str
    lots: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, community: _Optional[str] = ..., participant: _Optional[str] = ..., counterparty: _Optional[str] = ..., day: _Optional[str] = ..., lots: _Optional[_Iterable[int]] = ...) -> None: ...

class NotifyBilateralResponse(_message.Message):
    __slots__ = ("accepted",)
    ACCEPTED_FIELD_NUMBER: _ClassVar[int]
    accepted: bool
    def __init__(self, accepted: _Optional[bool] = ...) -> None: ...

class GetResultsRequest(_message.Message):
    __slots__ = ("community", "day")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    DAY_FIELD_NUMBER: _ClassVar[int]
    community: str
    day: str
    def __init__(self, community: _Optional[str] = ..., day: _Optional[str] = ...) -> None: ...

class GetResultsResponse(_message.Message):
    __slots__ = ("price_per_mwh",)
    PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    price_per_mwh: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, price_per_mwh: _Optional[_Iterable[float]] = ...) -> None: ...

class SubmitOrderRequest(_message.Message):
    __slots__ = ("community", "participant", "client_id", "contract", "price_cents", "lots", "kind", "expires_at")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    PARTICIPANT_FIELD_NUMBER: _ClassVar[int]
    CLIENT_ID_FIELD_NUMBER: _ClassVar[int]
    CONTRACT_FIELD_NUMBER: _ClassVar[int]
    PRICE_CENTS_FIELD_NUMBER: _ClassVar[int]
    LOTS_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    EXPIRES_AT_FIELD_NUMBER: _ClassVar[int]
    community: str
    participant: str
    client_id: str
    contract: str
    price_cents: int
    lots: int
    kind: Kind
    expires_at: _timestamp_pb2.Timestamp
    def __init__(self, community: _Optional[str] = ..., participant: _Optional[str] = ..., client_id: _Optional[str] = ..., contract: _Optional[str] = ..., price_cents: _Optional[int] = ..., lots: _Optional[int] = ..., kind: _Optional[_Union[Kind, str]] = ..., expires_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class SubmitOrderResponse(_message.Message):
    __slots__ = ("report",)
    REPORT_FIELD_NUMBER: _ClassVar[int]
    report: Report
    def __init__(self, report: _Optional[_Union[Report, _Mapping]] = ...) -> None: ...

class AmendOrderRequest(_message.Message):
    __slots__ = ("community", "participant", "client_id", "price_cents", "lots", "passive")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    PARTICIPANT_FIELD_NUMBER: _ClassVar[int]
    CLIENT_ID_FIELD_NUMBER: _ClassVar[int]
    PRICE_CENTS_FIELD_NUMBER: _ClassVar[int]
    LOTS_FIELD_NUMBER: _ClassVar[int]
    PASSIVE_FIELD_NUMBER: _ClassVar[int]
    community: str
    participant: str
    client_id: str
    price_cents: int
    lots: int
    passive: bool
    def __init__(self, community: _Optional[str] = ..., participant: _Optional[str] = ..., client_id: _Optional[str] = ..., price_cents: _Optional[int] = ..., lots: _Optional[int] = ..., passive: _Optional[bool] = ...) -> None: ...

class AmendOrderResponse(_message.Message):
    __slots__ = ("report",)
    REPORT_FIELD_NUMBER: _ClassVar[int]
    report: Report
    def __init__(self, report: _Optional[_Union[Report, _Mapping]] = ...) -> None: ...

class CancelOrderRequest(_message.Message):
    __slots__ = ("community", "participant", "client_id")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    PARTICIPANT_FIELD_NUMBER: _ClassVar[int]
    CLIENT_ID_FIELD_NUMBER: _ClassVar[int]
    community: str
    participant: str
    client_id: str
    def __init__(self, community: _Optional[str] = ..., participant: _Optional[str] = ..., client_id: _Optional[str] = ...) -> None: ...

class CancelOrderResponse(_message.Message):
    __slots__ = ("report",)
    REPORT_FIELD_NUMBER: _ClassVar[int]
    report: Report
    def __init__(self, report: _Optional[_Union[Report, _Mapping]] = ...) -> None: ...

class GetOrderRequest(_message.Message):
    __slots__ = ("community", "participant", "client_id")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    PARTICIPANT_FIELD_NUMBER: _ClassVar[int]
    CLIENT_ID_FIELD_NUMBER: _ClassVar[int]
    community: str
    participant: str
    client_id: str
    def __init__(self, community: _Optional[str] = ..., participant: _Optional[str] = ..., client_id: _Optional[str] = ...) -> None: ...

class GetOrderResponse(_message.Message):
    __slots__ = ("report",)
    REPORT_FIELD_NUMBER: _ClassVar[int]
    report: Report
    def __init__(self, report: _Optional[_Union[Report, _Mapping]] = ...) -> None: ...

class ListUpdatesRequest(_message.Message):
    __slots__ = ("community", "participant", "cursor")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    PARTICIPANT_FIELD_NUMBER: _ClassVar[int]
    CURSOR_FIELD_NUMBER: _ClassVar[int]
    community: str
    participant: str
    cursor: int
    def __init__(self, community: _Optional[str] = ..., participant: _Optional[str] = ..., cursor: _Optional[int] = ...) -> None: ...

class ListUpdatesResponse(_message.Message):
    __slots__ = ("reports", "trades", "cursor", "has_more")
    REPORTS_FIELD_NUMBER: _ClassVar[int]
    TRADES_FIELD_NUMBER: _ClassVar[int]
    CURSOR_FIELD_NUMBER: _ClassVar[int]
    HAS_MORE_FIELD_NUMBER: _ClassVar[int]
    reports: _containers.RepeatedCompositeFieldContainer[Report]
    trades: _containers.RepeatedCompositeFieldContainer[Trade]
    cursor: int
    has_more: bool
    def __init__(self, reports: _Optional[_Iterable[_Union[Report, _Mapping]]] = ..., trades: _Optional[_Iterable[_Union[Trade, _Mapping]]] = ..., cursor: _Optional[int] = ..., has_more: _Optional[bool] = ...) -> None: ...

class GetQuotesRequest(_message.Message):
    __slots__ = ("community",)
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    community: str
    def __init__(self, community: _Optional[str] = ...) -> None: ...

class GetQuotesResponse(_message.Message):
    __slots__ = ("start", "period_minutes", "bid_price_cents", "bid_lots", "ask_price_cents", "ask_lots")
    START_FIELD_NUMBER: _ClassVar[int]
    PERIOD_MINUTES_FIELD_NUMBER: _ClassVar[int]
    BID_PRICE_CENTS_FIELD_NUMBER: _ClassVar[int]
    BID_LOTS_FIELD_NUMBER: _ClassVar[int]
    ASK_PRICE_CENTS_FIELD_NUMBER: _ClassVar[int]
    ASK_LOTS_FIELD_NUMBER: _ClassVar[int]
    start: _timestamp_pb2.Timestamp
    period_minutes: int
    bid_price_cents: _containers.RepeatedScalarFieldContainer[int]
    bid_lots: _containers.RepeatedScalarFieldContainer[int]
    ask_price_cents: _containers.RepeatedScalarFieldContainer[int]
    ask_lots: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., period_minutes: _Optional[int] = ..., bid_price_cents: _Optional[_Iterable[int]] = ..., bid_lots: _Optional[_Iterable[int]] = ..., ask_price_cents: _Optional[_Iterable[int]] = ..., ask_lots: _Optional[_Iterable[int]] = ...) -> None: ...

class GetDepthRequest(_message.Message):
    __slots__ = ("community", "contract")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    CONTRACT_FIELD_NUMBER: _ClassVar[int]
    community: str
    contract: str
    def __init__(self, community: _Optional[str] = ..., contract: _Optional[str] = ...) -> None: ...

class Level(_message.Message):
    __slots__ = ("price_cents", "lots")
    PRICE_CENTS_FIELD_NUMBER: _ClassVar[int]
    LOTS_FIELD_NUMBER: _ClassVar[int]
    price_cents: int
    lots: int
    def __init__(self, price_cents: _Optional[int] = ..., lots: _Optional[int] = ...) -> None: ...

class GetDepthResponse(_message.Message):
    __slots__ = ("bids", "asks")
    BIDS_FIELD_NUMBER: _ClassVar[int]
    ASKS_FIELD_NUMBER: _ClassVar[int]
    bids: _containers.RepeatedCompositeFieldContainer[Level]
    asks: _containers.RepeatedCompositeFieldContainer[Level]
    def __init__(self, bids: _Optional[_Iterable[_Union[Level, _Mapping]]] = ..., asks: _Optional[_Iterable[_Union[Level, _Mapping]]] = ...) -> None: ...
