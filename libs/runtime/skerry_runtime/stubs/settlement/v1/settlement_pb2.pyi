import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ListBillsRequest(_message.Message):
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

class BillLine(_message.Message):
    __slots__ = ("kind", "energy_kwh", "amount")
    KIND_FIELD_NUMBER: _ClassVar[int]
    ENERGY_KWH_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    kind: str
    energy_kwh: float
    amount: str
    def __init__(self, kind: _Optional[str] = ..., energy_kwh: _Optional[float] = ..., amount: _Optional[str] = ...) -> None: ...

class Bill(_message.Message):
    __slots__ = ("member", "currency", "amount", "lines", "missing_slots", "estimated_slots")
    MEMBER_FIELD_NUMBER: _ClassVar[int]
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    LINES_FIELD_NUMBER: _ClassVar[int]
    MISSING_SLOTS_FIELD_NUMBER: _ClassVar[int]
    ESTIMATED_SLOTS_FIELD_NUMBER: _ClassVar[int]
    member: str
    currency: str
    amount: str
    lines: _containers.RepeatedCompositeFieldContainer[BillLine]
    missing_slots: int
    estimated_slots: int
    def __init__(self, member: _Optional[str] = ..., currency: _Optional[str] = ..., amount: _Optional[str] = ..., lines: _Optional[_Iterable[_Union[BillLine, _Mapping]]] = ..., missing_slots: _Optional[int] = ..., estimated_slots: _Optional[int] = ...) -> None: ...

class ListBillsResponse(_message.Message):
    __slots__ = ("bills",)
    BILLS_FIELD_NUMBER: _ClassVar[int]
    bills: _containers.RepeatedCompositeFieldContainer[Bill]
    def __init__(self, bills: _Optional[_Iterable[_Union[Bill, _Mapping]]] = ...) -> None: ...

class SubmitSystemPricesRequest(_message.Message):
    __slots__ = ("community", "currency", "start", "system_price_per_mwh", "day_ahead_price_per_mwh")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    SYSTEM_PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    DAY_AHEAD_PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    community: str
    currency: str
    start: _timestamp_pb2.Timestamp
    system_price_per_mwh: _containers.RepeatedScalarFieldContainer[float]
    day_ahead_price_per_mwh: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, community: _Optional[str] = ..., currency: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., system_price_per_mwh: _Optional[_Iterable[float]] = ..., day_ahead_price_per_mwh: _Optional[_Iterable[float]] = ...) -> None: ...

class SubmitSystemPricesResponse(_message.Message):
    __slots__ = ("stored",)
    STORED_FIELD_NUMBER: _ClassVar[int]
    stored: int
    def __init__(self, stored: _Optional[int] = ...) -> None: ...

class SubmitPositionRequest(_message.Message):
    __slots__ = ("community", "supplier", "start", "energy_kwh")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    SUPPLIER_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    ENERGY_KWH_FIELD_NUMBER: _ClassVar[int]
    community: str
    supplier: str
    start: _timestamp_pb2.Timestamp
    energy_kwh: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, community: _Optional[str] = ..., supplier: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., energy_kwh: _Optional[_Iterable[float]] = ...) -> None: ...

class SubmitPositionResponse(_message.Message):
    __slots__ = ("stored",)
    STORED_FIELD_NUMBER: _ClassVar[int]
    stored: int
    def __init__(self, stored: _Optional[int] = ...) -> None: ...

class GetImbalanceRequest(_message.Message):
    __slots__ = ("community", "first_day", "last_day", "with_periods")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    FIRST_DAY_FIELD_NUMBER: _ClassVar[int]
    LAST_DAY_FIELD_NUMBER: _ClassVar[int]
    WITH_PERIODS_FIELD_NUMBER: _ClassVar[int]
    community: str
    first_day: str
    last_day: str
    with_periods: bool
    def __init__(self, community: _Optional[str] = ..., first_day: _Optional[str] = ..., last_day: _Optional[str] = ..., with_periods: _Optional[bool] = ...) -> None: ...

class Account(_message.Message):
    __slots__ = ("name", "metered_kwh", "position_kwh", "short_kwh", "long_kwh", "amount", "cost", "amount_alone")
    NAME_FIELD_NUMBER: _ClassVar[int]
    METERED_KWH_FIELD_NUMBER: _ClassVar[int]
    POSITION_KWH_FIELD_NUMBER: _ClassVar[int]
    SHORT_KWH_FIELD_NUMBER: _ClassVar[int]
    LONG_KWH_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_ALONE_FIELD_NUMBER: _ClassVar[int]
    name: str
    metered_kwh: str
    position_kwh: str
    short_kwh: str
    long_kwh: str
    amount: str
    cost: str
    amount_alone: str
    def __init__(self, name: _Optional[str] = ..., metered_kwh: _Optional[str] = ..., position_kwh: _Optional[str] = ..., short_kwh: _Optional[str] = ..., long_kwh: _Optional[str] = ..., amount: _Optional[str] = ..., cost: _Optional[str] = ..., amount_alone: _Optional[str] = ...) -> None: ...

class SettledPeriod(_message.Message):
    __slots__ = ("start", "metered_kwh", "position_kwh", "day_ahead_price_per_mwh", "imbalance_price_per_mwh")
    START_FIELD_NUMBER: _ClassVar[int]
    METERED_KWH_FIELD_NUMBER: _ClassVar[int]
    POSITION_KWH_FIELD_NUMBER: _ClassVar[int]
    DAY_AHEAD_PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    IMBALANCE_PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    start: _timestamp_pb2.Timestamp
    metered_kwh: float
    position_kwh: float
    day_ahead_price_per_mwh: float
    imbalance_price_per_mwh: float
    def __init__(self, start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., metered_kwh: _Optional[float] = ..., position_kwh: _Optional[float] = ..., day_ahead_price_per_mwh: _Optional[float] = ..., imbalance_price_per_mwh: _Optional[float] = ...) -> None: ...

class BalanceGroup(_message.Message):
    __slots__ = ("total", "suppliers", "settled_periods", "missing_periods", "estimated_periods", "periods")
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    SUPPLIERS_FIELD_NUMBER: _ClassVar[int]
    SETTLED_PERIODS_FIELD_NUMBER: _ClassVar[int]
    MISSING_PERIODS_FIELD_NUMBER: _ClassVar[int]
    ESTIMATED_PERIODS_FIELD_NUMBER: _ClassVar[int]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    total: Account
    suppliers: _containers.RepeatedCompositeFieldContainer[Account]
    settled_periods: int
    missing_periods: int
    estimated_periods: int
    periods: _containers.RepeatedCompositeFieldContainer[SettledPeriod]
    def __init__(self, total: _Optional[_Union[Account, _Mapping]] = ..., suppliers: _Optional[_Iterable[_Union[Account, _Mapping]]] = ..., settled_periods: _Optional[int] = ..., missing_periods: _Optional[int] = ..., estimated_periods: _Optional[int] = ..., periods: _Optional[_Iterable[_Union[SettledPeriod, _Mapping]]] = ...) -> None: ...

class Turnover(_message.Message):
    __slots__ = ("market", "trades", "bought_kwh", "sold_kwh", "amount")
    MARKET_FIELD_NUMBER: _ClassVar[int]
    TRADES_FIELD_NUMBER: _ClassVar[int]
    BOUGHT_KWH_FIELD_NUMBER: _ClassVar[int]
    SOLD_KWH_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    market: str
    trades: int
    bought_kwh: str
    sold_kwh: str
    amount: str
    def __init__(self, market: _Optional[str] = ..., trades: _Optional[int] = ..., bought_kwh: _Optional[str] = ..., sold_kwh: _Optional[str] = ..., amount: _Optional[str] = ...) -> None: ...

class GetImbalanceResponse(_message.Message):
    __slots__ = ("currency", "groups", "turnover")
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    GROUPS_FIELD_NUMBER: _ClassVar[int]
    TURNOVER_FIELD_NUMBER: _ClassVar[int]
    currency: str
    groups: _containers.RepeatedCompositeFieldContainer[BalanceGroup]
    turnover: _containers.RepeatedCompositeFieldContainer[Turnover]
    def __init__(self, currency: _Optional[str] = ..., groups: _Optional[_Iterable[_Union[BalanceGroup, _Mapping]]] = ..., turnover: _Optional[_Iterable[_Union[Turnover, _Mapping]]] = ...) -> None: ...
