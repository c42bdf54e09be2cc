"""An event of any kind, with every field filled."""

import types
import typing
from datetime import UTC, date, datetime
from decimal import Decimal

import numpy as np

from skerry_runtime.avro import Matrix, Series

_PLAIN = {
    str: "Gökçeada",
    int: -3_000_000_000,
    float: -1.25,
    bool: True,
    bytes: b"\0\xff",
    datetime: datetime(2025, 5, 14, 18, 15, tzinfo=UTC),
    date: date(2025, 5, 14),
    Decimal: Decimal("-12.345678"),
}


def sample(hint):
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is typing.Annotated:
        if typing.get_args(Series)[1] in arguments:
            return np.array([0.1, np.nan, -np.inf])
        if typing.get_args(Matrix)[1] in arguments:
            return np.array([[1.5, np.nan, np.inf], [-2, 0, 3]])
    if origin is list:
        return [sample(arguments[0])] * 2
    if origin in (typing.Annotated, typing.Union, types.UnionType):
        return sample(arguments[0])
    if hint in _PLAIN:
        return _PLAIN[hint]
    return hint(*map(sample, typing.get_type_hints(hint, include_extras=True).values()))
