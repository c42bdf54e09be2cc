import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GetFleetRequest(_message.Message):
    __slots__ = ("community", "search", "only_faults", "offset", "limit")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    SEARCH_FIELD_NUMBER: _ClassVar[int]
    ONLY_FAULTS_FIELD_NUMBER: _ClassVar[int]
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    community: str
    search: str
    only_faults: bool
    offset: int
    limit: int
    def __init__(self, community: _Optional[str] = ..., search: _Optional[str] = ..., only_faults: _Optional[bool] = ..., offset: _Optional[int] = ..., limit: _Optional[int] = ...) -> None: ...

class AssetStatus(_message.Message):
    __slots__ = ("asset", "power_kw", "energy_kwh", "commanded_kw", "kind", "carrier", "indoor_c")
    ASSET_FIELD_NUMBER: _ClassVar[int]
    POWER_KW_FIELD_NUMBER: _ClassVar[int]
    ENERGY_KWH_FIELD_NUMBER: _ClassVar[int]
    COMMANDED_KW_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    CARRIER_FIELD_NUMBER: _ClassVar[int]
    INDOOR_C_FIELD_NUMBER: _ClassVar[int]
    asset: str
    power_kw: float
    energy_kwh: float
    commanded_kw: float
    kind: str
    carrier: str
    indoor_c: float
    def __init__(self, asset: _Optional[str] = ..., power_kw: _Optional[float] = ..., energy_kwh: _Optional[float] = ..., commanded_kw: _Optional[float] = ..., kind: _Optional[str] = ..., carrier: _Optional[str] = ..., indoor_c: _Optional[float] = ...) -> None: ...

class SiteStatus(_message.Message):
    __slots__ = ("site", "draw_kw", "reason", "assets", "fault", "member", "section", "box", "is_withheld")
    SITE_FIELD_NUMBER: _ClassVar[int]
    DRAW_KW_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    ASSETS_FIELD_NUMBER: _ClassVar[int]
    FAULT_FIELD_NUMBER: _ClassVar[int]
    MEMBER_FIELD_NUMBER: _ClassVar[int]
    SECTION_FIELD_NUMBER: _ClassVar[int]
    BOX_FIELD_NUMBER: _ClassVar[int]
    IS_WITHHELD_FIELD_NUMBER: _ClassVar[int]
    site: str
    draw_kw: float
    reason: str
    assets: _containers.RepeatedCompositeFieldContainer[AssetStatus]
    fault: str
    member: str
    section: str
    box: str
    is_withheld: bool
    def __init__(self, site: _Optional[str] = ..., draw_kw: _Optional[float] = ..., reason: _Optional[str] = ..., assets: _Optional[_Iterable[_Union[AssetStatus, _Mapping]]] = ..., fault: _Optional[str] = ..., member: _Optional[str] = ..., section: _Optional[str] = ..., box: _Optional[str] = ..., is_withheld: _Optional[bool] = ...) -> None: ...

class GetFleetResponse(_message.Message):
    __slots__ = ("now", "sites", "total")
    NOW_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    now: _timestamp_pb2.Timestamp
    sites: _containers.RepeatedCompositeFieldContainer[SiteStatus]
    total: int
    def __init__(self, now: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., sites: _Optional[_Iterable[_Union[SiteStatus, _Mapping]]] = ..., total: _Optional[int] = ...) -> None: ...

class GetOverviewRequest(_message.Message):
    __slots__ = ("community",)
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    community: str
    def __init__(self, community: _Optional[str] = ...) -> None: ...

class SectionStatus(_message.Message):
    __slots__ = ("section", "parent", "sites", "metered_sites", "draw_kw", "max_import_kw", "max_export_kw")
    SECTION_FIELD_NUMBER: _ClassVar[int]
    PARENT_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    METERED_SITES_FIELD_NUMBER: _ClassVar[int]
    DRAW_KW_FIELD_NUMBER: _ClassVar[int]
    MAX_IMPORT_KW_FIELD_NUMBER: _ClassVar[int]
    MAX_EXPORT_KW_FIELD_NUMBER: _ClassVar[int]
    section: str
    parent: str
    sites: int
    metered_sites: int
    draw_kw: float
    max_import_kw: float
    max_export_kw: float
    def __init__(self, section: _Optional[str] = ..., parent: _Optional[str] = ..., sites: _Optional[int] = ..., metered_sites: _Optional[int] = ..., draw_kw: _Optional[float] = ..., max_import_kw: _Optional[float] = ..., max_export_kw: _Optional[float] = ...) -> None: ...

class StorageStatus(_message.Message):
    __slots__ = ("devices", "answering", "energy_kwh", "capacity_kwh", "power_kw", "max_charge_kw", "max_discharge_kw")
    DEVICES_FIELD_NUMBER: _ClassVar[int]
    ANSWERING_FIELD_NUMBER: _ClassVar[int]
    ENERGY_KWH_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_KWH_FIELD_NUMBER: _ClassVar[int]
    POWER_KW_FIELD_NUMBER: _ClassVar[int]
    MAX_CHARGE_KW_FIELD_NUMBER: _ClassVar[int]
    MAX_DISCHARGE_KW_FIELD_NUMBER: _ClassVar[int]
    devices: int
    answering: int
    energy_kwh: float
    capacity_kwh: float
    power_kw: float
    max_charge_kw: float
    max_discharge_kw: float
    def __init__(self, devices: _Optional[int] = ..., answering: _Optional[int] = ..., energy_kwh: _Optional[float] = ..., capacity_kwh: _Optional[float] = ..., power_kw: _Optional[float] = ..., max_charge_kw: _Optional[float] = ..., max_discharge_kw: _Optional[float] = ...) -> None: ...

class OverviewSlot(_message.Message):
    __slots__ = ("start", "measured_kw", "planned_kw", "forecast_low_kw", "forecast_kw", "forecast_high_kw", "stored_kwh", "planned_kwh")
    START_FIELD_NUMBER: _ClassVar[int]
    MEASURED_KW_FIELD_NUMBER: _ClassVar[int]
    PLANNED_KW_FIELD_NUMBER: _ClassVar[int]
    FORECAST_LOW_KW_FIELD_NUMBER: _ClassVar[int]
    FORECAST_KW_FIELD_NUMBER: _ClassVar[int]
    FORECAST_HIGH_KW_FIELD_NUMBER: _ClassVar[int]
    STORED_KWH_FIELD_NUMBER: _ClassVar[int]
    PLANNED_KWH_FIELD_NUMBER: _ClassVar[int]
    start: _timestamp_pb2.Timestamp
    measured_kw: float
    planned_kw: float
    forecast_low_kw: float
    forecast_kw: float
    forecast_high_kw: float
    stored_kwh: float
    planned_kwh: float
    def __init__(self, start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., measured_kw: _Optional[float] = ..., planned_kw: _Optional[float] = ..., forecast_low_kw: _Optional[float] = ..., forecast_kw: _Optional[float] = ..., forecast_high_kw: _Optional[float] = ..., stored_kwh: _Optional[float] = ..., planned_kwh: _Optional[float] = ...) -> None: ...

class GetOverviewResponse(_message.Message):
    __slots__ = ("now", "whole", "sections", "faulty_sites", "generation_kw", "storage", "reasons", "slots", "planned_at", "shortfalls", "withheld_sites")
    class ReasonsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    NOW_FIELD_NUMBER: _ClassVar[int]
    WHOLE_FIELD_NUMBER: _ClassVar[int]
    SECTIONS_FIELD_NUMBER: _ClassVar[int]
    FAULTY_SITES_FIELD_NUMBER: _ClassVar[int]
    GENERATION_KW_FIELD_NUMBER: _ClassVar[int]
    STORAGE_FIELD_NUMBER: _ClassVar[int]
    REASONS_FIELD_NUMBER: _ClassVar[int]
    SLOTS_FIELD_NUMBER: _ClassVar[int]
    PLANNED_AT_FIELD_NUMBER: _ClassVar[int]
    SHORTFALLS_FIELD_NUMBER: _ClassVar[int]
    WITHHELD_SITES_FIELD_NUMBER: _ClassVar[int]
    now: _timestamp_pb2.Timestamp
    whole: SectionStatus
    sections: _containers.RepeatedCompositeFieldContainer[SectionStatus]
    faulty_sites: int
    generation_kw: float
    storage: StorageStatus
    reasons: _containers.ScalarMap[str, int]
    slots: _containers.RepeatedCompositeFieldContainer[OverviewSlot]
    planned_at: _timestamp_pb2.Timestamp
    shortfalls: _containers.RepeatedScalarFieldContainer[str]
    withheld_sites: int
    def __init__(self, now: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., whole: _Optional[_Union[SectionStatus, _Mapping]] = ..., sections: _Optional[_Iterable[_Union[SectionStatus, _Mapping]]] = ..., faulty_sites: _Optional[int] = ..., generation_kw: _Optional[float] = ..., storage: _Optional[_Union[StorageStatus, _Mapping]] = ..., reasons: _Optional[_Mapping[str, int]] = ..., slots: _Optional[_Iterable[_Union[OverviewSlot, _Mapping]]] = ..., planned_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., shortfalls: _Optional[_Iterable[str]] = ..., withheld_sites: _Optional[int] = ...) -> None: ...

class GetFlexibilityRequest(_message.Message):
    __slots__ = ("community",)
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    community: str
    def __init__(self, community: _Optional[str] = ...) -> None: ...

class Losses(_message.Message):
    __slots__ = ("charge_efficiency", "discharge_efficiency", "self_discharge_per_hour")
    CHARGE_EFFICIENCY_FIELD_NUMBER: _ClassVar[int]
    DISCHARGE_EFFICIENCY_FIELD_NUMBER: _ClassVar[int]
    SELF_DISCHARGE_PER_HOUR_FIELD_NUMBER: _ClassVar[int]
    charge_efficiency: float
    discharge_efficiency: float
    self_discharge_per_hour: float
    def __init__(self, charge_efficiency: _Optional[float] = ..., discharge_efficiency: _Optional[float] = ..., self_discharge_per_hour: _Optional[float] = ...) -> None: ...

class PoolSlot(_message.Message):
    __slots__ = ("base_kw", "max_charge_kw", "max_discharge_kw", "min_energy_kwh", "max_energy_kwh", "cost_v1_per_mwh", "cost_v2_power_kw", "cost_v2_per_mwh")
    BASE_KW_FIELD_NUMBER: _ClassVar[int]
    MAX_CHARGE_KW_FIELD_NUMBER: _ClassVar[int]
    MAX_DISCHARGE_KW_FIELD_NUMBER: _ClassVar[int]
    MIN_ENERGY_KWH_FIELD_NUMBER: _ClassVar[int]
    MAX_ENERGY_KWH_FIELD_NUMBER: _ClassVar[int]
    COST_V1_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    COST_V2_POWER_KW_FIELD_NUMBER: _ClassVar[int]
    COST_V2_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    base_kw: float
    max_charge_kw: float
    max_discharge_kw: float
    min_energy_kwh: float
    max_energy_kwh: float
    cost_v1_per_mwh: _containers.RepeatedScalarFieldContainer[float]
    cost_v2_power_kw: _containers.RepeatedScalarFieldContainer[float]
    cost_v2_per_mwh: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, base_kw: _Optional[float] = ..., max_charge_kw: _Optional[float] = ..., max_discharge_kw: _Optional[float] = ..., min_energy_kwh: _Optional[float] = ..., max_energy_kwh: _Optional[float] = ..., cost_v1_per_mwh: _Optional[_Iterable[float]] = ..., cost_v2_power_kw: _Optional[_Iterable[float]] = ..., cost_v2_per_mwh: _Optional[_Iterable[float]] = ...) -> None: ...

class Pool(_message.Message):
    __slots__ = ("section", "kind", "devices", "state_of_charge", "short_term_index", "long_term_index", "energy_kwh", "most_losses", "least_losses", "wear_per_mwh", "slots")
    SECTION_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    DEVICES_FIELD_NUMBER: _ClassVar[int]
    STATE_OF_CHARGE_FIELD_NUMBER: _ClassVar[int]
    SHORT_TERM_INDEX_FIELD_NUMBER: _ClassVar[int]
    LONG_TERM_INDEX_FIELD_NUMBER: _ClassVar[int]
    ENERGY_KWH_FIELD_NUMBER: _ClassVar[int]
    MOST_LOSSES_FIELD_NUMBER: _ClassVar[int]
    LEAST_LOSSES_FIELD_NUMBER: _ClassVar[int]
    WEAR_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    SLOTS_FIELD_NUMBER: _ClassVar[int]
    section: str
    kind: str
    devices: int
    state_of_charge: float
    short_term_index: float
    long_term_index: float
    energy_kwh: float
    most_losses: Losses
    least_losses: Losses
    wear_per_mwh: float
    slots: _containers.RepeatedCompositeFieldContainer[PoolSlot]
    def __init__(self, section: _Optional[str] = ..., kind: _Optional[str] = ..., devices: _Optional[int] = ..., state_of_charge: _Optional[float] = ..., short_term_index: _Optional[float] = ..., long_term_index: _Optional[float] = ..., energy_kwh: _Optional[float] = ..., most_losses: _Optional[_Union[Losses, _Mapping]] = ..., least_losses: _Optional[_Union[Losses, _Mapping]] = ..., wear_per_mwh: _Optional[float] = ..., slots: _Optional[_Iterable[_Union[PoolSlot, _Mapping]]] = ...) -> None: ...

class GetFlexibilityResponse(_message.Message):
    __slots__ = ("start", "pools")
    START_FIELD_NUMBER: _ClassVar[int]
    POOLS_FIELD_NUMBER: _ClassVar[int]
    start: _timestamp_pb2.Timestamp
    pools: _containers.RepeatedCompositeFieldContainer[Pool]
    def __init__(self, start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., pools: _Optional[_Iterable[_Union[Pool, _Mapping]]] = ...) -> None: ...
