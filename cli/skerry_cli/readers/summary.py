"""What `skerry read` says about a file."""

from typing import Any

import numpy as np

from skerry_cli.readers.series import Contents, Quality, Series, iso


def summarise(contents: Contents) -> dict[str, Any]:
    return {
        "layout": contents.layout,
        "timezone": str(contents.timezone) if contents.timezone else None,
        "series": [_summarise_series(series) for series in contents.series],
        "notes": list(contents.notes),
    }


def _summarise_series(series: Series) -> dict[str, Any]:
    values = series.values[~np.isnan(series.values)]
    # A gap counts in intervals as long as the one before it.
    absent = np.round((series.starts[1:] - series.ends[:-1]) / (series.ends - series.starts)[:-1])
    quality = np.zeros(0) if series.quality is None else series.quality
    summary = {
        "name": series.name,
        "kind": str(series.kind),
        "site": series.site,
        "zone": series.zone,
        "unit": series.unit,
        "currency": series.currency,
        "interval_minutes": round(series.interval_minutes, 3),
        "first": iso(series.starts[0]),
        "last": iso(series.starts[-1]),
        "end": iso(series.ends[-1]),
        "count": len(values),
        "missing": len(series.values) - len(values) + int(absent.sum()),
        "estimated": int((quality == Quality.ESTIMATED).sum()),
        "unknown_quality": int((quality == Quality.UNKNOWN).sum()),
    }
    figures: dict[str, Any] = {"mean": np.mean, "min": np.min, "max": np.max}
    if series.kind.is_energy:
        figures["total_kwh"] = np.sum
    return summary | {
        key: round(float(figure(values)), 6) if len(values) else None
        for key, figure in figures.items()
    }
