import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Colour(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    COLOUR_UNSPECIFIED: _ClassVar[Colour]
    COLOUR_RED_UP: _ClassVar[Colour]
    COLOUR_RED_DOWN: _ClassVar[Colour]
    COLOUR_GREEN: _ClassVar[Colour]
    COLOUR_YELLOW_UP: _ClassVar[Colour]
    COLOUR_YELLOW_DOWN: _ClassVar[Colour]
    COLOUR_BLOCKED: _ClassVar[Colour]
COLOUR_UNSPECIFIED: Colour
COLOUR_RED_UP: Colour
COLOUR_RED_DOWN: Colour
COLOUR_GREEN: Colour
COLOUR_YELLOW_UP: Colour
COLOUR_YELLOW_DOWN: Colour
COLOUR_BLOCKED: Colour

class SetLightRequest(_message.Message):
    __slots__ = ("community", "section", "light_id", "colour", "start", "end", "amount_kw", "site", "revision")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    SECTION_FIELD_NUMBER: _ClassVar[int]
    LIGHT_ID_FIELD_NUMBER: _ClassVar[int]
    COLOUR_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_KW_FIELD_NUMBER: _ClassVar[int]
    SITE_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    community: str
    section: str
    light_id: str
    colour: Colour
    start: _timestamp_pb2.Timestamp
    end: _timestamp_pb2.Timestamp
    amount_kw: float
    site: str
    revision: int
    def __init__(self, community: _Optional[str] = ..., section: _Optional[str] = ..., light_id: _Optional[str] = ..., colour: _Optional[_Union[Colour, str]] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., amount_kw: _Optional[float] = ..., site: _Optional[str] = ..., revision: _Optional[int] = ...) -> None: ...

class LightSlot(_message.Message):
    __slots__ = ("start", "baseline_kw", "measured_kw", "ordered_kwh", "delivered_kwh", "shortfall_kwh", "deliverable_kw", "limit_kw")
    START_FIELD_NUMBER: _ClassVar[int]
    BASELINE_KW_FIELD_NUMBER: _ClassVar[int]
    MEASURED_KW_FIELD_NUMBER: _ClassVar[int]
    ORDERED_KWH_FIELD_NUMBER: _ClassVar[int]
    DELIVERED_KWH_FIELD_NUMBER: _ClassVar[int]
    SHORTFALL_KWH_FIELD_NUMBER: _ClassVar[int]
    DELIVERABLE_KW_FIELD_NUMBER: _ClassVar[int]
    LIMIT_KW_FIELD_NUMBER: _ClassVar[int]
    start: _timestamp_pb2.Timestamp
    baseline_kw: float
    measured_kw: float
    ordered_kwh: float
    delivered_kwh: float
    shortfall_kwh: float
    deliverable_kw: float
    limit_kw: float
    def __init__(self, start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., baseline_kw: _Optional[float] = ..., measured_kw: _Optional[float] = ..., ordered_kwh: _Optional[float] = ..., delivered_kwh: _Optional[float] = ..., shortfall_kwh: _Optional[float] = ..., deliverable_kw: _Optional[float] = ..., limit_kw: _Optional[float] = ...) -> None: ...

class Light(_message.Message):
    __slots__ = ("section", "light_id", "colour", "start", "end", "amount_kw", "slots", "site", "revision", "present_kw", "derived")
    SECTION_FIELD_NUMBER: _ClassVar[int]
    LIGHT_ID_FIELD_NUMBER: _ClassVar[int]
    COLOUR_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_KW_FIELD_NUMBER: _ClassVar[int]
    SLOTS_FIELD_NUMBER: _ClassVar[int]
    SITE_FIELD_NUMBER: _ClassVar[int]
    REVISION_FIELD_NUMBER: _ClassVar[int]
    PRESENT_KW_FIELD_NUMBER: _ClassVar[int]
    DERIVED_FIELD_NUMBER: _ClassVar[int]
    section: str
    light_id: str
    colour: Colour
    start: _timestamp_pb2.Timestamp
    end: _timestamp_pb2.Timestamp
    amount_kw: float
    slots: _containers.RepeatedCompositeFieldContainer[LightSlot]
    site: str
    revision: int
    present_kw: float
    derived: bool
    def __init__(self, section: _Optional[str] = ..., light_id: _Optional[str] = ..., colour: _Optional[_Union[Colour, str]] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., end: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., amount_kw: _Optional[float] = ..., slots: _Optional[_Iterable[_Union[LightSlot, _Mapping]]] = ..., site: _Optional[str] = ..., revision: _Optional[int] = ..., present_kw: _Optional[float] = ..., derived: _Optional[bool] = ...) -> None: ...

class SetLightResponse(_message.Message):
    __slots__ = ("light",)
    LIGHT_FIELD_NUMBER: _ClassVar[int]
    light: Light
    def __init__(self, light: _Optional[_Union[Light, _Mapping]] = ...) -> None: ...

class ListLightsRequest(_message.Message):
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

class ListLightsResponse(_message.Message):
    __slots__ = ("lights",)
    LIGHTS_FIELD_NUMBER: _ClassVar[int]
    lights: _containers.RepeatedCompositeFieldContainer[Light]
    def __init__(self, lights: _Optional[_Iterable[_Union[Light, _Mapping]]] = ...) -> None: ...

class CancelLightRequest(_message.Message):
    __slots__ = ("community", "section", "light_id")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    SECTION_FIELD_NUMBER: _ClassVar[int]
    LIGHT_ID_FIELD_NUMBER: _ClassVar[int]
    community: str
    section: str
    light_id: str
    def __init__(self, community: _Optional[str] = ..., section: _Optional[str] = ..., light_id: _Optional[str] = ...) -> None: ...

class CancelLightResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class WatchLightsRequest(_message.Message):
    __slots__ = ("community", "section")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    SECTION_FIELD_NUMBER: _ClassVar[int]
    community: str
    section: str
    def __init__(self, community: _Optional[str] = ..., section: _Optional[str] = ...) -> None: ...

class WatchLightsResponse(_message.Message):
    __slots__ = ("lights",)
    LIGHTS_FIELD_NUMBER: _ClassVar[int]
    lights: _containers.RepeatedCompositeFieldContainer[Light]
    def __init__(self, lights: _Optional[_Iterable[_Union[Light, _Mapping]]] = ...) -> None: ...

class GetHeadroomRequest(_message.Message):
    __slots__ = ("community", "section", "site")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    SECTION_FIELD_NUMBER: _ClassVar[int]
    SITE_FIELD_NUMBER: _ClassVar[int]
    community: str
    section: str
    site: str
    def __init__(self, community: _Optional[str] = ..., section: _Optional[str] = ..., site: _Optional[str] = ...) -> None: ...

class HeadroomSlot(_message.Message):
    __slots__ = ("start", "planned_kw", "up_kw", "down_kw")
    START_FIELD_NUMBER: _ClassVar[int]
    PLANNED_KW_FIELD_NUMBER: _ClassVar[int]
    UP_KW_FIELD_NUMBER: _ClassVar[int]
    DOWN_KW_FIELD_NUMBER: _ClassVar[int]
    start: _timestamp_pb2.Timestamp
    planned_kw: float
    up_kw: float
    down_kw: float
    def __init__(self, start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., planned_kw: _Optional[float] = ..., up_kw: _Optional[float] = ..., down_kw: _Optional[float] = ...) -> None: ...

class GetHeadroomResponse(_message.Message):
    __slots__ = ("slots",)
    SLOTS_FIELD_NUMBER: _ClassVar[int]
    slots: _containers.RepeatedCompositeFieldContainer[HeadroomSlot]
    def __init__(self, slots: _Optional[_Iterable[_Union[HeadroomSlot, _Mapping]]] = ...) -> None: ...
