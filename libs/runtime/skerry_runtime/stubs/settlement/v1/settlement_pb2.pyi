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
    __slots__ = ("kind", "energy_kwh", "amount", "adjusts")
    KIND_FIELD_NUMBER: _ClassVar[int]
    ENERGY_KWH_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    ADJUSTS_FIELD_NUMBER: _ClassVar[int]
    kind: str
    energy_kwh: float
    amount: str
    adjusts: str
    def __init__(self, kind: _Optional[str] = ..., energy_kwh: _Optional[float] = ..., amount: _Optional[str] = ..., adjusts: _Optional[str] = ...) -> None: ...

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

class ListMonthlyBillsRequest(_message.Message):
    __slots__ = ("community", "member", "month")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    MEMBER_FIELD_NUMBER: _ClassVar[int]
    MONTH_FIELD_NUMBER: _ClassVar[int]
    community: str
    member: str
    month: str
    def __init__(self, community: _Optional[str] = ..., member: _Optional[str] = ..., month: _Optional[str] = ...) -> None: ...

class ListMonthlyBillsResponse(_message.Message):
    __slots__ = ("month", "timezone", "closed_at", "bills", "warnings")
    MONTH_FIELD_NUMBER: _ClassVar[int]
    TIMEZONE_FIELD_NUMBER: _ClassVar[int]
    CLOSED_AT_FIELD_NUMBER: _ClassVar[int]
    BILLS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    month: str
    timezone: str
    closed_at: _timestamp_pb2.Timestamp
    bills: _containers.RepeatedCompositeFieldContainer[Bill]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, month: _Optional[str] = ..., timezone: _Optional[str] = ..., closed_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., bills: _Optional[_Iterable[_Union[Bill, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ...) -> None: ...

class GetBillSourcesRequest(_message.Message):
    __slots__ = ("community", "member", "month")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    MEMBER_FIELD_NUMBER: _ClassVar[int]
    MONTH_FIELD_NUMBER: _ClassVar[int]
    community: str
    member: str
    month: str
    def __init__(self, community: _Optional[str] = ..., member: _Optional[str] = ..., month: _Optional[str] = ...) -> None: ...

class BillEntry(_message.Message):
    __slots__ = ("position", "start", "reference", "kind", "adjusts", "counterparty", "amount", "energy_kwh", "details")
    POSITION_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    ADJUSTS_FIELD_NUMBER: _ClassVar[int]
    COUNTERPARTY_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    ENERGY_KWH_FIELD_NUMBER: _ClassVar[int]
    DETAILS_FIELD_NUMBER: _ClassVar[int]
    position: int
    start: _timestamp_pb2.Timestamp
    reference: str
    kind: str
    adjusts: str
    counterparty: str
    amount: str
    energy_kwh: float
    details: str
    def __init__(self, position: _Optional[int] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., reference: _Optional[str] = ..., kind: _Optional[str] = ..., adjusts: _Optional[str] = ..., counterparty: _Optional[str] = ..., amount: _Optional[str] = ..., energy_kwh: _Optional[float] = ..., details: _Optional[str] = ...) -> None: ...

class QuarterHour(_message.Message):
    __slots__ = ("start", "site", "quality", "import_kwh", "export_kwh", "p2p_bought_kwh", "p2p_sold_kwh", "shared_used_kwh", "shared_given_kwh", "shared_surplus_kwh", "drawn_kwh", "fed_in_kwh", "buy_price_per_mwh", "sell_price_per_mwh", "adjusts", "is_replaced", "netted_import_kwh", "netted_export_kwh")
    START_FIELD_NUMBER: _ClassVar[int]
    SITE_FIELD_NUMBER: _ClassVar[int]
    QUALITY_FIELD_NUMBER: _ClassVar[int]
    IMPORT_KWH_FIELD_NUMBER: _ClassVar[int]
    EXPORT_KWH_FIELD_NUMBER: _ClassVar[int]
    P2P_BOUGHT_KWH_FIELD_NUMBER: _ClassVar[int]
    P2P_SOLD_KWH_FIELD_NUMBER: _ClassVar[int]
    SHARED_USED_KWH_FIELD_NUMBER: _ClassVar[int]
    SHARED_GIVEN_KWH_FIELD_NUMBER: _ClassVar[int]
    SHARED_SURPLUS_KWH_FIELD_NUMBER: _ClassVar[int]
    DRAWN_KWH_FIELD_NUMBER: _ClassVar[int]
    FED_IN_KWH_FIELD_NUMBER: _ClassVar[int]
    BUY_PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    SELL_PRICE_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    ADJUSTS_FIELD_NUMBER: _ClassVar[int]
    IS_REPLACED_FIELD_NUMBER: _ClassVar[int]
    NETTED_IMPORT_KWH_FIELD_NUMBER: _ClassVar[int]
    NETTED_EXPORT_KWH_FIELD_NUMBER: _ClassVar[int]
    start: _timestamp_pb2.Timestamp
    site: str
    quality: str
    import_kwh: float
    export_kwh: float
    p2p_bought_kwh: float
    p2p_sold_kwh: float
    shared_used_kwh: float
    shared_given_kwh: float
    shared_surplus_kwh: float
    drawn_kwh: float
    fed_in_kwh: float
    buy_price_per_mwh: float
    sell_price_per_mwh: float
    adjusts: str
    is_replaced: bool
    netted_import_kwh: float
    netted_export_kwh: float
    def __init__(self, start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., site: _Optional[str] = ..., quality: _Optional[str] = ..., import_kwh: _Optional[float] = ..., export_kwh: _Optional[float] = ..., p2p_bought_kwh: _Optional[float] = ..., p2p_sold_kwh: _Optional[float] = ..., shared_used_kwh: _Optional[float] = ..., shared_given_kwh: _Optional[float] = ..., shared_surplus_kwh: _Optional[float] = ..., drawn_kwh: _Optional[float] = ..., fed_in_kwh: _Optional[float] = ..., buy_price_per_mwh: _Optional[float] = ..., sell_price_per_mwh: _Optional[float] = ..., adjusts: _Optional[str] = ..., is_replaced: _Optional[bool] = ..., netted_import_kwh: _Optional[float] = ..., netted_export_kwh: _Optional[float] = ...) -> None: ...

class AwardShare(_message.Message):
    __slots__ = ("site", "bid_id", "amount")
    SITE_FIELD_NUMBER: _ClassVar[int]
    BID_ID_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    site: str
    bid_id: str
    amount: str
    def __init__(self, site: _Optional[str] = ..., bid_id: _Optional[str] = ..., amount: _Optional[str] = ...) -> None: ...

class GetBillSourcesResponse(_message.Message):
    __slots__ = ("bill", "entries", "quarter_hours", "awards")
    BILL_FIELD_NUMBER: _ClassVar[int]
    ENTRIES_FIELD_NUMBER: _ClassVar[int]
    QUARTER_HOURS_FIELD_NUMBER: _ClassVar[int]
    AWARDS_FIELD_NUMBER: _ClassVar[int]
    bill: Bill
    entries: _containers.RepeatedCompositeFieldContainer[BillEntry]
    quarter_hours: _containers.RepeatedCompositeFieldContainer[QuarterHour]
    awards: _containers.RepeatedCompositeFieldContainer[AwardShare]
    def __init__(self, bill: _Optional[_Union[Bill, _Mapping]] = ..., entries: _Optional[_Iterable[_Union[BillEntry, _Mapping]]] = ..., quarter_hours: _Optional[_Iterable[_Union[QuarterHour, _Mapping]]] = ..., awards: _Optional[_Iterable[_Union[AwardShare, _Mapping]]] = ...) -> None: ...

class CloseMonthRequest(_message.Message):
    __slots__ = ("community", "month", "rerate")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    MONTH_FIELD_NUMBER: _ClassVar[int]
    RERATE_FIELD_NUMBER: _ClassVar[int]
    community: str
    month: str
    rerate: bool
    def __init__(self, community: _Optional[str] = ..., month: _Optional[str] = ..., rerate: _Optional[bool] = ...) -> None: ...

class CloseMonthResponse(_message.Message):
    __slots__ = ("records",)
    RECORDS_FIELD_NUMBER: _ClassVar[int]
    records: int
    def __init__(self, records: _Optional[int] = ...) -> None: ...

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
