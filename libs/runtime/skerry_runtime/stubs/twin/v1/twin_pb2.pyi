import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ListDevicesRequest(_message.Message):
    __slots__ = ("community",)
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    community: str
    def __init__(self, community: _Optional[str] = ...) -> None: ...

class Device(_message.Message):
    __slots__ = ("site", "asset", "modbus_writes", "power_kw", "energy_kwh", "w_set", "changed_at")
    SITE_FIELD_NUMBER: _ClassVar[int]
    ASSET_FIELD_NUMBER: _ClassVar[int]
    MODBUS_WRITES_FIELD_NUMBER: _ClassVar[int]
    POWER_KW_FIELD_NUMBER: _ClassVar[int]
    ENERGY_KWH_FIELD_NUMBER: _ClassVar[int]
    W_SET_FIELD_NUMBER: _ClassVar[int]
    CHANGED_AT_FIELD_NUMBER: _ClassVar[int]
    site: str
    asset: str
    modbus_writes: int
    power_kw: float
    energy_kwh: float
    w_set: float
    changed_at: _timestamp_pb2.Timestamp
    def __init__(self, site: _Optional[str] = ..., asset: _Optional[str] = ..., modbus_writes: _Optional[int] = ..., power_kw: _Optional[float] = ..., energy_kwh: _Optional[float] = ..., w_set: _Optional[float] = ..., changed_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class ListDevicesResponse(_message.Message):
    __slots__ = ("devices",)
    DEVICES_FIELD_NUMBER: _ClassVar[int]
    devices: _containers.RepeatedCompositeFieldContainer[Device]
    def __init__(self, devices: _Optional[_Iterable[_Union[Device, _Mapping]]] = ...) -> None: ...

class CheckActivationRequest(_message.Message):
    __slots__ = ("community", "start", "units")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    UNITS_FIELD_NUMBER: _ClassVar[int]
    community: str
    start: _timestamp_pb2.Timestamp
    units: _containers.RepeatedCompositeFieldContainer[UnitChange]
    def __init__(self, community: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., units: _Optional[_Iterable[_Union[UnitChange, _Mapping]]] = ...) -> None: ...

class UnitChange(_message.Message):
    __slots__ = ("site", "baseline_kw", "planned_kw", "utmost_kw")
    SITE_FIELD_NUMBER: _ClassVar[int]
    BASELINE_KW_FIELD_NUMBER: _ClassVar[int]
    PLANNED_KW_FIELD_NUMBER: _ClassVar[int]
    UTMOST_KW_FIELD_NUMBER: _ClassVar[int]
    site: str
    baseline_kw: float
    planned_kw: float
    utmost_kw: float
    def __init__(self, site: _Optional[str] = ..., baseline_kw: _Optional[float] = ..., planned_kw: _Optional[float] = ..., utmost_kw: _Optional[float] = ...) -> None: ...

class CheckActivationResponse(_message.Message):
    __slots__ = ("violations", "allowed_kw")
    VIOLATIONS_FIELD_NUMBER: _ClassVar[int]
    ALLOWED_KW_FIELD_NUMBER: _ClassVar[int]
    violations: _containers.RepeatedScalarFieldContainer[str]
    allowed_kw: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, violations: _Optional[_Iterable[str]] = ..., allowed_kw: _Optional[_Iterable[float]] = ...) -> None: ...

class PutNetworkRequest(_message.Message):
    __slots__ = ("community", "name", "network_json")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    NETWORK_JSON_FIELD_NUMBER: _ClassVar[int]
    community: str
    name: str
    network_json: str
    def __init__(self, community: _Optional[str] = ..., name: _Optional[str] = ..., network_json: _Optional[str] = ...) -> None: ...

class PutNetworkResponse(_message.Message):
    __slots__ = ("nodes", "branches", "sites", "notes")
    NODES_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    nodes: int
    branches: int
    sites: int
    notes: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, nodes: _Optional[int] = ..., branches: _Optional[int] = ..., sites: _Optional[int] = ..., notes: _Optional[_Iterable[str]] = ...) -> None: ...

class GetFlowRequest(_message.Message):
    __slots__ = ("community", "start")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    community: str
    start: _timestamp_pb2.Timestamp
    def __init__(self, community: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class NodeFlow(_message.Message):
    __slots__ = ("name", "voltage_pu")
    NAME_FIELD_NUMBER: _ClassVar[int]
    VOLTAGE_PU_FIELD_NUMBER: _ClassVar[int]
    name: str
    voltage_pu: float
    def __init__(self, name: _Optional[str] = ..., voltage_pu: _Optional[float] = ...) -> None: ...

class BranchFlow(_message.Message):
    __slots__ = ("name", "loading_percent", "power_kw", "power_kvar", "current_a")
    NAME_FIELD_NUMBER: _ClassVar[int]
    LOADING_PERCENT_FIELD_NUMBER: _ClassVar[int]
    POWER_KW_FIELD_NUMBER: _ClassVar[int]
    POWER_KVAR_FIELD_NUMBER: _ClassVar[int]
    CURRENT_A_FIELD_NUMBER: _ClassVar[int]
    name: str
    loading_percent: float
    power_kw: float
    power_kvar: float
    current_a: float
    def __init__(self, name: _Optional[str] = ..., loading_percent: _Optional[float] = ..., power_kw: _Optional[float] = ..., power_kvar: _Optional[float] = ..., current_a: _Optional[float] = ...) -> None: ...

class Violation(_message.Message):
    __slots__ = ("kind", "element", "value", "limit")
    KIND_FIELD_NUMBER: _ClassVar[int]
    ELEMENT_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    kind: str
    element: str
    value: float
    limit: float
    def __init__(self, kind: _Optional[str] = ..., element: _Optional[str] = ..., value: _Optional[float] = ..., limit: _Optional[float] = ...) -> None: ...

class GetFlowResponse(_message.Message):
    __slots__ = ("losses_kw", "min_voltage_pu", "min_voltage_node", "max_voltage_pu", "max_voltage_node", "max_loading_percent", "max_loading_branch", "violations", "nodes", "branches", "notes")
    LOSSES_KW_FIELD_NUMBER: _ClassVar[int]
    MIN_VOLTAGE_PU_FIELD_NUMBER: _ClassVar[int]
    MIN_VOLTAGE_NODE_FIELD_NUMBER: _ClassVar[int]
    MAX_VOLTAGE_PU_FIELD_NUMBER: _ClassVar[int]
    MAX_VOLTAGE_NODE_FIELD_NUMBER: _ClassVar[int]
    MAX_LOADING_PERCENT_FIELD_NUMBER: _ClassVar[int]
    MAX_LOADING_BRANCH_FIELD_NUMBER: _ClassVar[int]
    VIOLATIONS_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    BRANCHES_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    losses_kw: float
    min_voltage_pu: float
    min_voltage_node: str
    max_voltage_pu: float
    max_voltage_node: str
    max_loading_percent: float
    max_loading_branch: str
    violations: _containers.RepeatedCompositeFieldContainer[Violation]
    nodes: _containers.RepeatedCompositeFieldContainer[NodeFlow]
    branches: _containers.RepeatedCompositeFieldContainer[BranchFlow]
    notes: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, losses_kw: _Optional[float] = ..., min_voltage_pu: _Optional[float] = ..., min_voltage_node: _Optional[str] = ..., max_voltage_pu: _Optional[float] = ..., max_voltage_node: _Optional[str] = ..., max_loading_percent: _Optional[float] = ..., max_loading_branch: _Optional[str] = ..., violations: _Optional[_Iterable[_Union[Violation, _Mapping]]] = ..., nodes: _Optional[_Iterable[_Union[NodeFlow, _Mapping]]] = ..., branches: _Optional[_Iterable[_Union[BranchFlow, _Mapping]]] = ..., notes: _Optional[_Iterable[str]] = ...) -> None: ...

class Measurement(_message.Message):
    __slots__ = ("element", "quantity", "value", "time")
    ELEMENT_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    element: str
    quantity: str
    value: float
    time: _timestamp_pb2.Timestamp
    def __init__(self, element: _Optional[str] = ..., quantity: _Optional[str] = ..., value: _Optional[float] = ..., time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class CompareMeasurementsRequest(_message.Message):
    __slots__ = ("community", "measurements")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    MEASUREMENTS_FIELD_NUMBER: _ClassVar[int]
    community: str
    measurements: _containers.RepeatedCompositeFieldContainer[Measurement]
    def __init__(self, community: _Optional[str] = ..., measurements: _Optional[_Iterable[_Union[Measurement, _Mapping]]] = ...) -> None: ...

class ModelError(_message.Message):
    __slots__ = ("quantity", "element", "measurements", "mean_error", "root_mean_square_error", "largest_error")
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    ELEMENT_FIELD_NUMBER: _ClassVar[int]
    MEASUREMENTS_FIELD_NUMBER: _ClassVar[int]
    MEAN_ERROR_FIELD_NUMBER: _ClassVar[int]
    ROOT_MEAN_SQUARE_ERROR_FIELD_NUMBER: _ClassVar[int]
    LARGEST_ERROR_FIELD_NUMBER: _ClassVar[int]
    quantity: str
    element: str
    measurements: int
    mean_error: float
    root_mean_square_error: float
    largest_error: float
    def __init__(self, quantity: _Optional[str] = ..., element: _Optional[str] = ..., measurements: _Optional[int] = ..., mean_error: _Optional[float] = ..., root_mean_square_error: _Optional[float] = ..., largest_error: _Optional[float] = ...) -> None: ...

class CompareMeasurementsResponse(_message.Message):
    __slots__ = ("errors", "not_computed")
    ERRORS_FIELD_NUMBER: _ClassVar[int]
    NOT_COMPUTED_FIELD_NUMBER: _ClassVar[int]
    errors: _containers.RepeatedCompositeFieldContainer[ModelError]
    not_computed: int
    def __init__(self, errors: _Optional[_Iterable[_Union[ModelError, _Mapping]]] = ..., not_computed: _Optional[int] = ...) -> None: ...
