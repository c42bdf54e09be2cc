import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GridService(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    GRID_SERVICE_UNSPECIFIED: _ClassVar[GridService]
    GRID_SERVICE_PEAK_SHAVING: _ClassVar[GridService]
    GRID_SERVICE_RAMP_REDUCTION: _ClassVar[GridService]
    GRID_SERVICE_BACKUP: _ClassVar[GridService]

class OrderStatus(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ORDER_STATUS_UNSPECIFIED: _ClassVar[OrderStatus]
    ORDER_STATUS_OPEN: _ClassVar[OrderStatus]
    ORDER_STATUS_CANCELLED: _ClassVar[OrderStatus]
    ORDER_STATUS_UNPROVEN: _ClassVar[OrderStatus]
    ORDER_STATUS_DELIVERED: _ClassVar[OrderStatus]
    ORDER_STATUS_FAILED: _ClassVar[OrderStatus]
GRID_SERVICE_UNSPECIFIED: GridService
GRID_SERVICE_PEAK_SHAVING: GridService
GRID_SERVICE_RAMP_REDUCTION: GridService
GRID_SERVICE_BACKUP: GridService
ORDER_STATUS_UNSPECIFIED: OrderStatus
ORDER_STATUS_OPEN: OrderStatus
ORDER_STATUS_CANCELLED: OrderStatus
ORDER_STATUS_UNPROVEN: OrderStatus
ORDER_STATUS_DELIVERED: OrderStatus
ORDER_STATUS_FAILED: OrderStatus

class OrderServiceRequest(_message.Message):
    __slots__ = ("community", "section", "order_id", "service", "start", "end", "limit_kw")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    SECTION_FIELD_NUMBER: _ClassVar[int]
    ORDER_ID_FIELD_NUMBER: _ClassVar[int]
    SERVICE_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    LIMIT_KW_FIELD_NUMBER: _ClassVar[int]
    community: str
    section: str
    order_id: str
    service: GridService
    start: _timestamp_pb2.Timestamp
    end: _timestamp_pb2.Timestamp
    limit_kw: float
    def __init__(self, community: _Optional[str] = ..., section: _Optional[str] = ..., order_id: _Optional[str] = ..., service: _Optional[_Union[GridService, str]] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., limit_kw: _Optional[float] = ...) -> None: ...

class OrderSlot(_message.Message):
    __slots__ = ("start", "planned_kw", "measured_kw", "excess_kw")
    START_FIELD_NUMBER: _ClassVar[int]
    PLANNED_KW_FIELD_NUMBER: _ClassVar[int]
    MEASURED_KW_FIELD_NUMBER: _ClassVar[int]
    EXCESS_KW_FIELD_NUMBER: _ClassVar[int]
    start: _timestamp_pb2.Timestamp
    planned_kw: float
    measured_kw: float
    excess_kw: float
    def __init__(self, start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., planned_kw: _Optional[float] = ..., measured_kw: _Optional[float] = ..., excess_kw: _Optional[float] = ...) -> None: ...

class ServiceOrder(_message.Message):
    __slots__ = ("section", "order_id", "service", "start", "end", "limit_kw", "status", "slots", "currency", "payment", "penalty")
    SECTION_FIELD_NUMBER: _ClassVar[int]
    ORDER_ID_FIELD_NUMBER: _ClassVar[int]
    SERVICE_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    LIMIT_KW_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    SLOTS_FIELD_NUMBER: _ClassVar[int]
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    PAYMENT_FIELD_NUMBER: _ClassVar[int]
    PENALTY_FIELD_NUMBER: _ClassVar[int]
    section: str
    order_id: str
    service: GridService
    start: _timestamp_pb2.Timestamp
    end: _timestamp_pb2.Timestamp
    limit_kw: float
    status: OrderStatus
    slots: _containers.RepeatedCompositeFieldContainer[OrderSlot]
    currency: str
    payment: str
    penalty: str
    def __init__(self, section: _Optional[str] = ..., order_id: _Optional[str] = ..., service: _Optional[_Union[GridService, str]] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., limit_kw: _Optional[float] = ..., status: _Optional[_Union[OrderStatus, str]] = ..., slots: _Optional[_Iterable[_Union[OrderSlot, _Mapping]]] = ..., currency: _Optional[str] = ..., payment: _Optional[str] = ..., penalty: _Optional[str] = ...) -> None: ...

class OrderServiceResponse(_message.Message):
    __slots__ = ("order",)
    ORDER_FIELD_NUMBER: _ClassVar[int]
    order: ServiceOrder
    def __init__(self, order: _Optional[_Union[ServiceOrder, _Mapping]] = ...) -> None: ...

class CancelServiceRequest(_message.Message):
    __slots__ = ("community", "section", "order_id")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    SECTION_FIELD_NUMBER: _ClassVar[int]
    ORDER_ID_FIELD_NUMBER: _ClassVar[int]
    community: str
    section: str
    order_id: str
    def __init__(self, community: _Optional[str] = ..., section: _Optional[str] = ..., order_id: _Optional[str] = ...) -> None: ...

class CancelServiceResponse(_message.Message):
    __slots__ = ("order",)
    ORDER_FIELD_NUMBER: _ClassVar[int]
    order: ServiceOrder
    def __init__(self, order: _Optional[_Union[ServiceOrder, _Mapping]] = ...) -> None: ...

class ListServicesRequest(_message.Message):
    __slots__ = ("community", "section", "start", "end")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    SECTION_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    community: str
    section: str
    start: _timestamp_pb2.Timestamp
    end: _timestamp_pb2.Timestamp
    def __init__(self, community: _Optional[str] = ..., section: _Optional[str] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...

class ListServicesResponse(_message.Message):
    __slots__ = ("orders",)
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    orders: _containers.RepeatedCompositeFieldContainer[ServiceOrder]
    def __init__(self, orders: _Optional[_Iterable[_Union[ServiceOrder, _Mapping]]] = ...) -> None: ...
