"""Replays a plan against each asset's rules, slot by slot.

It reads the declarations as plain data and shares no code with the programme. Each rule returns
the limits that may give way and did, and asserts all the others.
"""

import math
from collections import Counter, defaultdict
from itertools import groupby

import numpy as np
from pytest import approx

H, TINY = 0.25, 2e-4
DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
PERIODS = {
    "day": lambda t: t.date(),
    "week": lambda t: t.isocalendar()[:2],
    "month": lambda t: (t.year, t.month),
    "quarter": lambda t: (t.year, (t.month - 1) // 3),
    "season": lambda t: (t.year + (t.month == 12), t.month % 12 // 3),
    "year": lambda t: t.year,
}


def value(profile, moment):
    if not isinstance(profile, list):
        return profile
    return profile[(moment.hour * 60 + moment.minute) * len(profile) // 1440]


def inside(moment, start="00:00", end="00:00", days=DAYS, months=range(1, 13)):
    clock, weekday = f"{moment:%H:%M}", moment.weekday()
    if start < end:
        is_on = start <= clock < end
    else:
        is_on, weekday = clock >= start or clock < end, weekday - (clock < start)
    return is_on and DAYS[weekday] in days and moment.month in months


def spells(marks):
    """The mark, first slot and length of each run."""
    first = 0
    for mark, run in groupby(marks):
        yield mark, first, (length := len(list(run)))
        first += length


def converter(takes, gives):
    def rule(spec, times, power, flows):
        load, rated, least = np.abs(power), spec["rated_kw"], spec.get("min_load_kw", 0)
        assert (power * (1 if takes == "electricity" else -1) >= -TINY).all()
        assert all(x <= TINY or least - TINY <= x <= rated + TINY for x in load)
        for is_on, first, length in list(spells(load > TINY))[:-1]:
            if is_on or first:
                assert length * H >= spec.get("min_up_hours" if is_on else "min_down_hours", 0)
        step = spec.get("ramp_kw_per_hour", math.inf) * H
        for before, now in zip([0, *load], load, strict=False):
            assert (
                abs(now - before) <= (step if min(now, before) > TINY else max(step, least)) + TINY
            )
        good = spec["efficiency"]
        poor = spec.get("min_load_efficiency", good)

        def between(low, high):
            return np.where(load > TINY, np.interp(load, [least, rated], [low, high]), 0)

        if takes == "electricity":
            flows[takes] += load
            flows[gives] -= between(least * poor, rated * good)
        else:
            flows[gives] -= load
            fuel = between(least / poor, rated / good)
            if "fuel_price_per_mwh" in spec:
                flows["cost"] += fuel * H * spec["fuel_price_per_mwh"] / 1000
            else:
                flows[takes] += fuel
        if "heat_kw" in spec:
            flows["heat"] -= load * spec["heat_kw"] / rated
        flows["cost"] += (np.diff((load > TINY) * 1, prepend=0) > 0) * spec.get("start_cost", 0)
        return set()

    return rule


def store(carrier, usual=1):
    def rule(spec, times, power, flows):
        full, missed = spec["capacity_kwh"], set()
        level = spec["initial_kwh"]
        for kw in power:
            before = level
            level *= (1 - spec.get("self_discharge_per_hour", 0)) ** H
            if kw > 0:
                level += kw * H * spec.get("charge_efficiency", usual)
            else:
                level += kw * H / spec.get("discharge_efficiency", usual)
            assert -TINY * 10 <= level <= full + TINY * 10
            for way, flow in (("charge", kw), ("discharge", -kw)):
                charges, shares = zip(*spec.get(f"{way}_curve", [(0, 1), (1, 1)]), strict=True)
                share = min(np.interp([before / full, level / full], charges, shares))
                assert flow <= spec[f"max_{way}_kw"] * share + TINY * 10
            if level < spec.get("min_kwh", 0) - TINY * 10:
                missed.add("is under min_kwh")
        flows[carrier] += power
        return missed | (
            {"ends under final_min_kwh"} if level < spec["initial_kwh"] - 0.01 else set()
        )

    return rule


def ev(spec, times, power, flows):
    least = spec.get("min_current_a", 6) * 0.23 * spec.get("phases", 1)
    is_here = [inside(t, spec["arrival"], spec["departure"], spec.get("days", DAYS)) for t in times]
    missed = set()
    for here, first, length in spells(is_here):
        level = spec["arrival_kwh"]
        for kw in power[first : first + length]:
            assert abs(kw) <= TINY or (here and abs(kw) >= least - TINY)
            assert -spec.get("max_discharge_kw", 0) - TINY <= kw <= spec["max_charge_kw"] + TINY
            level += kw * H * (0.92 if kw > 0 else 1 / 0.92)
            assert -0.01 <= level <= spec["capacity_kwh"] + 0.01
            if level < min(spec.get("min_kwh", 0), spec["arrival_kwh"]) - 0.01:
                missed.add("leaves under target_kwh")
        if here and first + length < len(times) and level < spec["target_kwh"] - 0.01:
            missed.add("leaves under target_kwh")
    flows["electricity"] += power
    return missed


def hvac(spec, times, power, flows):
    celsius, missed = spec["initial_c"], set()
    for moment, kw in zip(times, power, strict=True):
        assert abs(kw) <= TINY or spec.get("min_load_kw", 0) - TINY <= kw <= spec["rated_kw"] + TINY
        outdoor = value(spec["outdoor_c"], moment)
        cools = "cooling_cop" in spec and outdoor > 20
        heat_kw = kw * (-spec["cooling_cop"] if cools else spec["heating_cop"])
        for _ in range(100):
            leak_kw = spec["loss_kw_per_k"] * (celsius - outdoor)
            celsius += (heat_kw - leak_kw) * H / 100 / spec["capacity_kwh_per_k"]
        if celsius < value(spec["min_c"], moment) - 0.01:
            missed.add("is colder than min_c")
        if celsius > value(spec["max_c"], moment) + 0.01:
            missed.add("is warmer than max_c")
    flows["electricity"] += power
    return missed


def hydro(spec, times, power, flows):
    for moment, kw in zip(times, power, strict=True):
        most = value(spec["available_kw"], moment)
        assert most * spec.get("min_share", 0) - TINY <= -kw <= most + TINY
    flows["electricity"] += power
    return set()


def shiftable_load(spec, times, power, flows):
    """For one option whose blocks have a least power, so that they show in the power."""
    (option,) = spec["options"]
    base = np.array([value(spec["base_kw"], moment) for moment in times])
    change, blocks = power - base, []
    assert (power >= -TINY).all() and (power <= spec.get("max_load_kw", math.inf) + TINY).all()
    for sign, first, length in spells(np.sign(change) * (np.abs(change) > TINY)):
        if sign:
            own = option | option.get("increase" if sign > 0 else "reduction", {})
            for t in range(first, first + length):
                assert inside(times[t], **option.get("available", {}))
                least = max(own.get("min_kw", 0), own.get("min_share", 0) * base[t])
                most = min(own.get("max_kw", math.inf), own.get("max_share", 1e9) * base[t])
                assert least - TINY <= abs(change[t]) <= most + TINY
            assert own.get("min_hours", 0) <= length * H <= own.get("max_hours", math.inf)
            blocks.append((sign, first, first + length))
    activations = blocks
    if "catch_up_hours" in option:
        activations = []
        for (sign, first, end), (back, second, last) in zip(blocks[::2], blocks[1::2], strict=True):
            assert back == -sign and (second - end) * H <= option["catch_up_hours"]
            assert change[first:last].sum() == approx(0, abs=0.01)
            activations.append((0, first, last))
    for (_, _, end), (_, first, _) in zip(activations, activations[1:], strict=False):  # noqa: RUF007
        assert (first - end) * H >= option.get("min_pause_hours", 0)
    for period, most in option.get("max_activations", {}).items():
        counts = Counter((sign, PERIODS[period](times[first])) for sign, first, _ in activations)
        assert max(counts.values(), default=0) <= most
    if period := option.get("balance_within"):
        sums = defaultdict(float)
        for moment, kw in zip(times, change, strict=True):
            sums[PERIODS[period](moment)] += kw
        assert list(sums.values()) == approx([0] * len(sums), abs=0.01)
    flows["electricity"] += power
    return set()


def shared_battery(spec, times, power, flows):
    level, half = spec["initial_kwh"], spec["capacity_kwh"] / 2
    for slot, kw in enumerate(power):
        level *= (1 - spec.get("self_discharge_per_hour", 0)) ** H
        level += kw * H * (spec["charge_efficiency"] if kw > 0 else 1 / 0.95)
        flows["cost"][slot] += spec["level_wear_per_hour"] * H * square(level / half - 1)
    return store("electricity", 0.95)(spec, times, power, flows)


def square(share):
    """Along the chords between quarters."""
    corners = np.linspace(0, 1, 5)
    return np.interp(abs(share), corners, corners**2)


def controllable_load(spec, times, power, flows):
    base = np.array([value(spec["base_kw"], moment) for moment in times])
    most, (first, last) = spec["max_factor"], spec["utility_per_mwh"]
    assert (power >= -TINY).all() and (power <= base * most + TINY).all()
    for day in {moment.date() for moment in times}:
        assert (power - base)[[t.date() == day for t in times]].sum() == approx(0, abs=0.01)
    reach = np.where(power < base, 1, most - 1) * base
    lost = (first - last) / (most * base) * reach**2 / 2 * square((power - base) / reach)
    flows["cost"] += lost * H / 1000
    flows["electricity"] += power
    return set()


RULES = {
    "diesel": converter("fuel", "electricity"),
    "chp": converter("gas", "electricity"),
    "gas_boiler": converter("gas", "heat"),
    "electric_boiler": converter("electricity", "heat"),
    "heat_pump": converter("electricity", "heat"),
    "compression_chiller": converter("electricity", "cold"),
    "absorption_chiller": converter("heat", "cold"),
    "electrolyser": converter("electricity", "hydrogen"),
    "fuel_cell": converter("hydrogen", "electricity"),
    "heat_store": store("heat"),
    "cold_store": store("cold"),
    "hydrogen_tank": store("hydrogen"),
    "curve_battery": store("electricity", 0.95),
    "shared_battery": shared_battery,
    "controllable_load": controllable_load,
    "ev": ev,
    "hvac": hvac,
    "hydro": hydro,
    "shiftable_load": shiftable_load,
}


def replay_site(site, times, power_kw):
    """The draw, the costs apart from electricity, and the owner and cause of all that is missed."""
    flows, missed = defaultdict(lambda: np.zeros(len(times))), set()
    for spec in site["assets"]:
        name = spec.get("id", spec["kind"])
        causes = RULES[spec["kind"]](spec, times, np.asarray(power_kw[name]), flows)
        missed |= {(f"{site['id']}/{name}", cause) for cause in causes}
    for name in ("heat", "cold", "gas", "hydrogen"):
        terms = site.get("networks", {}).get(name, {})
        lack = flows[name] + [value(terms.get("demand_kw", 0), moment) for moment in times]
        if "price_per_mwh" in terms:
            bought = np.clip(lack, 0, terms.get("max_supply_kw", math.inf))
            flows["cost"] += bought * H * terms["price_per_mwh"] / 1000
            lack -= bought
        if lack.max() > 0.01:
            missed.add((site["id"], f"lacks {name}"))
        assert terms.get("may_dump") or lack.min() > -0.01
    draw = flows["electricity"] + [value(site.get("load_kw", 0), moment) for moment in times]
    if draw.max() > site.get("max_import_kw", math.inf) + 0.01:
        missed.add((site["id"], "draws more than it may"))
    if -draw.min() > site.get("max_export_kw", math.inf) + 0.01:
        missed.add((site["id"], "draws less than it may"))
    return draw, flows["cost"].sum(), missed
