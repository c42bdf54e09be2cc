"""Runs examples/cigre on public data, and exits with 1 if the hybrid fails its audit.

Prices and the TSO are Norway's NO1 in 2024. Each wind farm follows one zone of GEFCom2014's 2012,
moved to 2024. PV stays synthetic.
"""

import argparse
import json
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from skerry_cli.grid.study import print_study
from skerry_cli.portfolio_file import read_portfolio
from skerry_domain.slots import DAY, SLOT, SLOT_HOURS
from skerry_twin.synthetic import SyntheticHomes

EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "cigre"
# With four weeks before the run for the forecasts to learn from.
START, DAYS = datetime(2023, 12, 1, tzinfo=UTC), 400
# NO1's balancing prices lie close to its day-ahead price, unlike the synthetic TSO's.
BIDS = {
    "up": {"capacity_price_per_mw_hour": 6, "energy_price_per_mwh": 90},
    "down": {"capacity_price_per_mw_hour": 4, "energy_price_per_mwh": 10},
}


def wind_share(file: Path, slots: int) -> np.ndarray:
    """The file is hourly from 2012-01-01. Its December stands in for the month before."""
    hourly = pd.read_csv(file)["TARGETVAR"].interpolate().to_numpy()[: 366 * 24]
    hours = np.arange(slots) * SLOT_HOURS - 31 * 24
    return np.interp(hours, np.arange(len(hourly)) + 0.5, hourly, period=len(hourly))


def write_scenario(data: Path, folder: Path) -> Path:
    portfolio, slots = read_portfolio(EXAMPLE / "portfolio.yaml"), DAYS * (DAY // SLOT)
    load_kw, pv_kw = SyntheticHomes(portfolio).power_kw(START, slots)
    farms = [row for row, site in enumerate(portfolio.sites) if site.id.startswith("wind")]
    for zone, row in enumerate(farms, 1):
        file = data / "wind" / f"gefcom2014_Task15_W_Zone{zone}.csv.gz"
        pv_kw[row] = portfolio.sites[row].pv[0].peak_kw * wind_share(file, slots)
    starts = pd.date_range(START, periods=slots, freq=SLOT).strftime("%Y-%m-%dT%H:%MZ")
    pd.concat(
        pd.DataFrame({"start": starts, "site": site.id, "load_kwh": load, "pv_kwh": pv})
        for site, load, pv in zip(
            portfolio.sites, load_kw * SLOT_HOURS, pv_kw * SLOT_HOURS, strict=True
        )
    ).to_csv(folder / "readings.csv", index=False, float_format="%.4f")

    content = portfolio.model_dump(mode="json", exclude_unset=True)
    content["tariff"] = {"kind": "dynamic", "currency": "EUR"}
    for product in content["reserve"]["products"]:
        product |= BIDS[product["direction"]]
    (folder / "portfolio.yaml").write_text(yaml.safe_dump(content))
    scenario = {
        "portfolio": "portfolio.yaml",
        "network": str(EXAMPLE / "network.json"),
        "readings": "readings.csv",
        "prices": str(data / "balancing" / "no1_day_ahead_2024.csv"),
        "tso": {
            "activations": str(data / "balancing" / "no1_mfrr_imbalance_2024.csv.gz"),
            "capacity_prices": str(data / "balancing" / "nordic_mfrr_capacity_2024-2025.csv.gz"),
        },
        "start": "2024-01-01",
        "days": 366,
    }
    (folder / "year.yaml").write_text(yaml.safe_dump(scenario))
    return folder / "year.yaml"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="The folder with wind/ and balancing/.")
    parser.add_argument("folder", type=Path, help="Where the scenario and its report go.")
    given, simulate_flags = parser.parse_known_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    scenario, report = (
        write_scenario(given.data.resolve(), given.folder),
        given.folder / "year.html",
    )
    command = ["-m", "skerry_cli", "simulate", scenario, "--report", report, "--json"]
    done = subprocess.run([sys.executable, *command, *simulate_flags], stdout=subprocess.PIPE)
    if done.returncode:
        return done.returncode
    print_study(figures := json.loads(done.stdout), report)
    return not figures["hybrid_passes"]


if __name__ == "__main__":
    sys.exit(main())
