"""The study's figures: their keys in `--json`, and their labels and units."""

MONEY = "money"

LABELS = {
    "peak_kw": ("Peak draw", "kW"),
    "peak_cut_percent": ("Peak cut", "%"),
    "peak_days": ("Days on which the baseline exceeds the limit", "days"),
    "peak_days_missed": ("Days on which the limit is missed", "days"),
    "peak_loads_percent": ("Controllable loads' share of the shaving", "%"),
    "peak_payment": ("The DSO's payment for the cut", MONEY),
    "islanding_percent": ("Days with an outage's length of islanding", "%"),
    "islanding_uncurtailed_percent": ("The same, if nothing may be curtailed", "%"),
    "ramp_kw": ("Ramp reduction: steepest ramp", "kW"),
    "mean_ramp_kw": ("Ramp reduction: mean ramp", "kW"),
    "steep_steps": ("Ramp reduction: ramps beyond the limit", "steps"),
    "ramp_cost": ("Ramp reduction: added to the bills", MONEY),
    "pv_self_percent": ("PV self-consumed", "%"),
    "wind_self_percent": ("Wind self-consumed", "%"),
    "spending": ("Members' spending", MONEY),
    "spending_cut_percent": ("Spending down by", "%"),
    "revenue": ("Members' revenue", MONEY),
    "retailer": ("Paid to the retailer for energy", MONEY),
    "battery_margin": ("The battery's margin, before wear", MONEY),
    "co2_kg": ("CO2", "kg"),
    "load_kwh": ("Load", "kWh"),
    "pv_kwh": ("PV", "kWh"),
    "wind_kwh": ("Wind", "kWh"),
}
# These are also given for the baseline, under their key with this before it.
BASELINE = "baseline_"
_COMPARED = (
    *("peak_kw", "ramp_kw", "mean_ramp_kw", "steep_steps", "pv_self_percent", "wind_self_percent"),
    *("spending", "revenue", "retailer", "co2_kg"),
)
KEYS = (*LABELS, *(BASELINE + key for key in _COMPARED))
