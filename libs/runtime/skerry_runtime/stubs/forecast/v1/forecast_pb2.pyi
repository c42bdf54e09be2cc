import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GetForecastRequest(_message.Message):
    __slots__ = ("community",)
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    community: str
    def __init__(self, community: _Optional[str] = ...) -> None: ...

class Quantiles(_message.Message):
    __slots__ = ("p10_kw", "p50_kw", "p90_kw")
    P10_KW_FIELD_NUMBER: _ClassVar[int]
    P50_KW_FIELD_NUMBER: _ClassVar[int]
    P90_KW_FIELD_NUMBER: _ClassVar[int]
    p10_kw: _containers.RepeatedScalarFieldContainer[float]
    p50_kw: _containers.RepeatedScalarFieldContainer[float]
    p90_kw: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, p10_kw: _Optional[_Iterable[float]] = ..., p50_kw: _Optional[_Iterable[float]] = ..., p90_kw: _Optional[_Iterable[float]] = ...) -> None: ...

class SiteForecast(_message.Message):
    __slots__ = ("site", "load", "pv", "wind", "is_new")
    SITE_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    PV_FIELD_NUMBER: _ClassVar[int]
    WIND_FIELD_NUMBER: _ClassVar[int]
    IS_NEW_FIELD_NUMBER: _ClassVar[int]
    site: str
    load: Quantiles
    pv: Quantiles
    wind: Quantiles
    is_new: bool
    def __init__(self, site: _Optional[str] = ..., load: _Optional[_Union[Quantiles, _Mapping]] = ..., pv: _Optional[_Union[Quantiles, _Mapping]] = ..., wind: _Optional[_Union[Quantiles, _Mapping]] = ..., is_new: _Optional[bool] = ...) -> None: ...

class PoolForecast(_message.Message):
    __slots__ = ("section", "load", "pv", "wind")
    SECTION_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    PV_FIELD_NUMBER: _ClassVar[int]
    WIND_FIELD_NUMBER: _ClassVar[int]
    section: str
    load: Quantiles
    pv: Quantiles
    wind: Quantiles
    def __init__(self, section: _Optional[str] = ..., load: _Optional[_Union[Quantiles, _Mapping]] = ..., pv: _Optional[_Union[Quantiles, _Mapping]] = ..., wind: _Optional[_Union[Quantiles, _Mapping]] = ...) -> None: ...

class PriceQuantiles(_message.Message):
    __slots__ = ("p10_per_mwh", "p50_per_mwh", "p90_per_mwh")
    P10_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    P50_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    P90_PER_MWH_FIELD_NUMBER: _ClassVar[int]
    p10_per_mwh: _containers.RepeatedScalarFieldContainer[float]
    p50_per_mwh: _containers.RepeatedScalarFieldContainer[float]
    p90_per_mwh: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, p10_per_mwh: _Optional[_Iterable[float]] = ..., p50_per_mwh: _Optional[_Iterable[float]] = ..., p90_per_mwh: _Optional[_Iterable[float]] = ...) -> None: ...

class GetForecastResponse(_message.Message):
    __slots__ = ("issued_at", "start", "step_minutes", "method", "sites", "pools", "buy_price", "sell_price", "notes")
    ISSUED_AT_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    STEP_MINUTES_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    SITES_FIELD_NUMBER: _ClassVar[int]
    POOLS_FIELD_NUMBER: _ClassVar[int]
    BUY_PRICE_FIELD_NUMBER: _ClassVar[int]
    SELL_PRICE_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    issued_at: _timestamp_pb2.Timestamp
    start: _timestamp_pb2.Timestamp
    step_minutes: int
    method: str
    sites: _containers.RepeatedCompositeFieldContainer[SiteForecast]
    pools: _containers.RepeatedCompositeFieldContainer[PoolForecast]
    buy_price: PriceQuantiles
    sell_price: PriceQuantiles
    notes: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, issued_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., step_minutes: _Optional[int] = ..., method: _Optional[str] = ..., sites: _Optional[_Iterable[_Union[SiteForecast, _Mapping]]] = ..., pools: _Optional[_Iterable[_Union[PoolForecast, _Mapping]]] = ..., buy_price: _Optional[_Union[PriceQuantiles, _Mapping]] = ..., sell_price: _Optional[_Union[PriceQuantiles, _Mapping]] = ..., notes: _Optional[_Iterable[str]] = ...) -> None: ...

class GetScoresRequest(_message.Message):
    __slots__ = ("community",)
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    community: str
    def __init__(self, community: _Optional[str] = ...) -> None: ...

class Score(_message.Message):
    __slots__ = ("quantity", "level", "horizon", "count", "mae", "wape", "pinball", "coverage", "naive_mae", "naive_wape")
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    HORIZON_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    MAE_FIELD_NUMBER: _ClassVar[int]
    WAPE_FIELD_NUMBER: _ClassVar[int]
    PINBALL_FIELD_NUMBER: _ClassVar[int]
    COVERAGE_FIELD_NUMBER: _ClassVar[int]
    NAIVE_MAE_FIELD_NUMBER: _ClassVar[int]
    NAIVE_WAPE_FIELD_NUMBER: _ClassVar[int]
    quantity: str
    level: str
    horizon: str
    count: int
    mae: float
    wape: float
    pinball: float
    coverage: float
    naive_mae: float
    naive_wape: float
    def __init__(self, quantity: _Optional[str] = ..., level: _Optional[str] = ..., horizon: _Optional[str] = ..., count: _Optional[int] = ..., mae: _Optional[float] = ..., wape: _Optional[float] = ..., pinball: _Optional[float] = ..., coverage: _Optional[float] = ..., naive_mae: _Optional[float] = ..., naive_wape: _Optional[float] = ...) -> None: ...

class GetScoresResponse(_message.Message):
    __slots__ = ("scores",)
    SCORES_FIELD_NUMBER: _ClassVar[int]
    scores: _containers.RepeatedCompositeFieldContainer[Score]
    def __init__(self, scores: _Optional[_Iterable[_Union[Score, _Mapping]]] = ...) -> None: ...

class ListModelsRequest(_message.Message):
    __slots__ = ("community",)
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    community: str
    def __init__(self, community: _Optional[str] = ...) -> None: ...

class Model(_message.Message):
    __slots__ = ("quantity", "level", "version", "trained_at", "loss", "rival_loss", "is_in_use", "hyperparameters_json")
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    TRAINED_AT_FIELD_NUMBER: _ClassVar[int]
    LOSS_FIELD_NUMBER: _ClassVar[int]
    RIVAL_LOSS_FIELD_NUMBER: _ClassVar[int]
    IS_IN_USE_FIELD_NUMBER: _ClassVar[int]
    HYPERPARAMETERS_JSON_FIELD_NUMBER: _ClassVar[int]
    quantity: str
    level: str
    version: int
    trained_at: _timestamp_pb2.Timestamp
    loss: float
    rival_loss: float
    is_in_use: bool
    hyperparameters_json: str
    def __init__(self, quantity: _Optional[str] = ..., level: _Optional[str] = ..., version: _Optional[int] = ..., trained_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., loss: _Optional[float] = ..., rival_loss: _Optional[float] = ..., is_in_use: _Optional[bool] = ..., hyperparameters_json: _Optional[str] = ...) -> None: ...

class ListModelsResponse(_message.Message):
    __slots__ = ("models",)
    MODELS_FIELD_NUMBER: _ClassVar[int]
    models: _containers.RepeatedCompositeFieldContainer[Model]
    def __init__(self, models: _Optional[_Iterable[_Union[Model, _Mapping]]] = ...) -> None: ...

class WeatherHour(_message.Message):
    __slots__ = ("start", "site", "available_at", "temperature_c", "irradiance_w_per_m2", "cloud_cover_percent", "humidity_percent", "precipitation_mm", "wind_speed_10m_m_per_s", "wind_speed_100m_m_per_s", "wind_direction_degrees")
    START_FIELD_NUMBER: _ClassVar[int]
    SITE_FIELD_NUMBER: _ClassVar[int]
    AVAILABLE_AT_FIELD_NUMBER: _ClassVar[int]
    TEMPERATURE_C_FIELD_NUMBER: _ClassVar[int]
    IRRADIANCE_W_PER_M2_FIELD_NUMBER: _ClassVar[int]
    CLOUD_COVER_PERCENT_FIELD_NUMBER: _ClassVar[int]
    HUMIDITY_PERCENT_FIELD_NUMBER: _ClassVar[int]
    PRECIPITATION_MM_FIELD_NUMBER: _ClassVar[int]
    WIND_SPEED_10M_M_PER_S_FIELD_NUMBER: _ClassVar[int]
    WIND_SPEED_100M_M_PER_S_FIELD_NUMBER: _ClassVar[int]
    WIND_DIRECTION_DEGREES_FIELD_NUMBER: _ClassVar[int]
    start: _timestamp_pb2.Timestamp
    site: str
    available_at: _timestamp_pb2.Timestamp
    temperature_c: float
    irradiance_w_per_m2: float
    cloud_cover_percent: float
    humidity_percent: float
    precipitation_mm: float
    wind_speed_10m_m_per_s: float
    wind_speed_100m_m_per_s: float
    wind_direction_degrees: float
    def __init__(self, start: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., site: _Optional[str] = ..., available_at: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., temperature_c: _Optional[float] = ..., irradiance_w_per_m2: _Optional[float] = ..., cloud_cover_percent: _Optional[float] = ..., humidity_percent: _Optional[float] = ..., precipitation_mm: _Optional[float] = ..., wind_speed_10m_m_per_s: _Optional[float] = ..., wind_speed_100m_m_per_s: _Optional[float] = ..., wind_direction_degrees: _Optional[float] = ...) -> None: ...

class SubmitWeatherRequest(_message.Message):
    __slots__ = ("community", "hours")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    HOURS_FIELD_NUMBER: _ClassVar[int]
    community: str
    hours: _containers.RepeatedCompositeFieldContainer[WeatherHour]
    def __init__(self, community: _Optional[str] = ..., hours: _Optional[_Iterable[_Union[WeatherHour, _Mapping]]] = ...) -> None: ...

class SubmitWeatherResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class SetHyperparametersRequest(_message.Message):
    __slots__ = ("community", "quantity", "hyperparameters_json")
    COMMUNITY_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    HYPERPARAMETERS_JSON_FIELD_NUMBER: _ClassVar[int]
    community: str
    quantity: str
    hyperparameters_json: str
    def __init__(self, community: _Optional[str] = ..., quantity: _Optional[str] = ..., hyperparameters_json: _Optional[str] = ...) -> None: ...

class SetHyperparametersResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...
