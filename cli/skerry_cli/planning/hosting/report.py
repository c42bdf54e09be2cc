"""A hosting study's answer in words, tables and plots."""

import numpy as np

from skerry_cli.planning.answer import Answer, Figures, Table, counted, shown
from skerry_cli.planning.charts import Trace, chart
from skerry_cli.planning.hosting.figures import MOST_BATTERY_HOURS, Hosted, hosting_figures
from skerry_cli.planning.hosting.setting import Setting
from skerry_cli.planning.hosting.study import HostingStudy
from skerry_cli.readers.hints import Hints
from skerry_console.plots import BLUE, COLOURS, GREY, ORANGE, Line, Plot
from skerry_domain.slots import SLOT
from skerry_twin.homes import SLOTS_PER_DAY

_KINDS = {"pv": "PV", "wind": "wind", "hydro": "hydro", "ev": "EV charging"}
_OPTIONS = {"cable": "cable", "battery": "battery", "flexible": "flexible connection"}
_FEW_CARS = 50


def _place(study: HostingStudy) -> str:
    if len(study.nodes) == 1:
        return f"The node {study.nodes[0]!r}"
    return "The chosen part of the grid" if study.nodes else "The grid"


def _limit(figures: Figures) -> str:
    if figures["without_vpp_kw"] is None:
        return "none"
    limit = figures["limit"]
    return f"{limit['kind']} at {limit['element']}" if limit else "no power flow beyond it"


def _capacity_in_words(study: HostingStudy, figures: Figures) -> str:
    firm, flexible, kind = figures["without_vpp_kw"], figures["with_vpp_kw"], _KINDS[study.kind]
    if firm is None:
        return f"{_place(study)} meets no limit with any amount of {kind}."
    if not flexible and flexible is not None:
        return f"{_place(study)} can take no {kind}, even with the VPP: {_limit(figures)}."
    without = f"{firm:,.0f} kW of {kind}" if firm else f"no {kind}"
    more = shown(flexible, unit="kW", absent="any amount")
    gain = figures["enhanced_hosting_percent"]
    return f"{_place(study)} can take {without} without the VPP, and {more} with it" + (
        "." if gain is None else f": {gain:,.0f}% more."
    )


def _choice_in_words(figures: Figures) -> str:
    if not (planned_kw := figures["planned_kw"]):
        return ""
    if figures["options"] is None:
        return f" {planned_kw:,.0f} kW fit without any measure."
    if (name := figures["cheapest"]) is None:
        return f" None of the options is enough for {planned_kw:,.0f} kW."
    cost = f"{figures['options'][name]['present_cost']:,.0f} {figures['currency']}"
    return (
        f" For {planned_kw:,.0f} kW the {_OPTIONS[name]} is cheapest, at a present cost of {cost}."
    )


def _cards(study: HostingStudy, figures: Figures) -> list[tuple[str, str]]:
    def size(key: str) -> str:
        words = shown(figures[key], unit="kW", absent="no limit")
        if study.kind == "ev" and figures[key]:
            words += f", or {counted(int(figures[key] / study.cars.max_charge_kw), 'charger')}"
        return words

    lost = "uncharged" if study.kind == "ev" else "curtailed"
    terms = f"up to {figures['tolerated_loss']:.1%}" if figures["tolerated_loss"] else "nothing"
    return [
        ("Without the VPP", size("without_vpp_kw")),
        (f"With it, and {terms} {lost}", size("with_vpp_kw")),
        *([("First limit", _limit(figures))] if figures["without_vpp_kw"] is not None else []),
    ]


def _columns(kind: str) -> dict[str, tuple[str, str]]:
    lost = "Uncharged" if kind == "ev" else "Curtailed"
    return {
        "energy_mwh": ("Drawn MWh" if kind == "ev" else "Fed in MWh", ",.1f"),
        **({"shifted_mwh": ("Shifted MWh", ",.1f")} if kind == "ev" else {}),
        "curtailed_mwh": (f"{lost} MWh", ",.1f"),
        "curtailed_share": (lost, ".1%"),
        "hours": ("Hours held back", ",.0f"),
        "max_kw": ("Highest kW", ",.0f"),
    }


def _by_size(name: str, found: Figures, *, is_printed: bool) -> Table:
    columns = {"installed_kw": ("Installed kW", ",.10g")} | _columns(found["kind"])
    rows = [
        [shown(size[key], form) for key, (_, form) in columns.items()] for size in found["sizes"]
    ]
    headings = [label for label, _ in columns.values()]
    return Table(f"A year with the VPP, by size: {name}", [headings, *rows], is_printed=is_printed)


def _options_table(study: HostingStudy, figures: Figures) -> Table:
    lines = {
        "capacity_kwh": ("Battery kWh", ",.0f"),
        "hosts_kw": ("Hosts kW", ",.0f"),
        **_columns(study.kind),
        "violated_quarter_hours": ("Quarter-hours with a new violation", ",.0f"),
        "investment": ("Investment", ",.0f"),
        "cost_per_year": ("Cost a year", ",.0f"),
        "present_cost": (f"Present cost of {counted(study.years, 'year')}", ",.0f"),
    }
    options = {name: one for name, one in figures["options"].items() if one}
    rows = [["", *(_OPTIONS[name] for name in options)]]
    rows += [
        [label, *(shown(one.get(key), form) for one in options.values())]
        for key, (label, form) in lines.items()
    ]
    remarks = [
        f"The {_OPTIONS[name]} is not enough."
        for name, one in options.items()
        if not one["is_enough"]
    ]
    lives = {"cable": study.cable and study.cable.life_years, "battery": study.battery.life_years}
    remarks += [
        f"The {name} lasts {counted(life, 'year')}, and is charged by its annuity."
        for name, life in lives.items()
        if name in options and life and life != study.years
    ]
    if "battery" not in options:
        remarks.append(f"No battery of up to {MOST_BATTERY_HOURS} hours avoids all loss.")
    if study.cable is None and figures["cheapest"]:
        most = options[figures["cheapest"]]["present_cost"]
        remarks.append(
            f"No cable is given. One that costs under {most:,.0f} {study.currency} would be "
            "cheapest."
        )
    title = f"Connecting {figures['planned_kw']:,.0f} kW, in {study.currency}"
    return Table(title, rows, " ".join(remarks), is_printed=True)


def _cases(study: HostingStudy, figures: Figures) -> list[tuple[str, Figures]]:
    return [(_KINDS[study.kind], figures), *((one["name"], one) for one in figures["variants"])]


def _tables(study: HostingStudy, figures: Figures) -> list[Table]:
    cases = _cases(study, figures)
    tables = [_by_size(name, one, is_printed=one is figures) for name, one in cases if one["sizes"]]
    if study.variants:
        keys = "without_vpp_kw", "with_vpp_kw", "enhanced_hosting_percent"
        rows = [[name, *(shown(one[key]) for key in keys), _limit(one)] for name, one in cases]
        headings = ["", "Without the VPP, kW", "With it, kW", "More, %", "First limit"]
        tables.append(Table("Variants", [headings, *rows], is_printed=True))
    if figures["options"]:
        tables.append(_options_table(study, figures))
    if len(figures["nodes"]) > 1:
        rows = [[node, f"{share:.1%}"] for node, share in figures["nodes"].items()]
        tables.append(Table("Where the new units are", [["Node", "Share"], *rows]))
    return tables


def _worst_days(setting: Setting, main: Hosted, size_kw: float) -> Plot:
    served, horizon = main.steered(size_kw), setting.horizon
    first = max(int(served.held_kw.argmax()) - SLOTS_PER_DAY, 0)
    days = slice(first, first + 3 * SLOTS_PER_DAY)
    room_kw = main.headroom.kw(size_kw)[days]
    near_kw = np.where(room_kw < 3 * size_kw, room_kw, np.nan)
    lines = [
        Line("the grid's room", near_kw, ORANGE, is_dotted=True),
        Line("left alone", served.wanted_kw[days], GREY),
        Line("with the VPP", served.power_kw[days], BLUE),
    ]
    title = f"The hardest days, with {size_kw:,.0f} kW installed"
    return Plot.over_time(title, "kW", horizon.start + SLOT * first, horizon.zone, lines)


def _plots(study: HostingStudy, setting: Setting, main: Hosted, figures: Figures) -> list[Plot]:
    def by_size(title: str, unit: str, key: str, scale: float = 1) -> Plot:
        traces = []
        for (name, one), colour in zip(_cases(study, figures), (*COLOURS, GREY), strict=False):
            points = np.array(
                [(size["installed_kw"], size[key] * scale) for size in one["sizes"]]
            ).T
            traces.append(Trace(name, points[0], points[1], colour, "lines+markers"))
        return chart(title, "installed kW", unit, traces)

    plots = []
    if figures["sizes"]:
        plots.append(by_size("Energy lost with the VPP", "% of a year's", "curtailed_share", 100))
        plots.append(by_size("Time held back", "hours a year", "hours"))
    plots.append(_worst_days(setting, main, figures["planned_kw"] or 1000))
    if figures["options"]:
        costs = {
            _OPTIONS[name]: one["present_cost"] for name, one in figures["options"].items() if one
        }
        bars = Trace("present cost", [*costs], [*costs.values()], BLUE, "bars")
        plots.append(chart("What each way of connecting costs", "", study.currency, [bars]))
    return plots


def _notes(study: HostingStudy, figures: Figures) -> list[str]:
    notes = []
    if before := figures["violated_quarter_hours_before"]:
        notes.append(
            f"Limits are already broken in {before:,} quarter-hours. New units may not make that "
            "worse."
        )
    firm_cars = (figures["without_vpp_kw"] or 0) / study.cars.max_charge_kw
    if study.kind == "ev" and 0 < firm_cars < _FEW_CARS:
        notes.append(
            "So few cars will at times coincide more than their mean does, so fewer fit without "
            "the VPP."
        )
    if study.cable and not (study.cable.beside or study.cable.to_node):
        notes.append(
            "The cable is taken to lift every limit; give beside or to_node to have that checked."
        )
    prices = {
        "service_fee_per_mw_year": study,
        "energy_price_per_mwh": study,
        "cost_per_kwh": study.battery,
    }
    prices |= {"shift_price_per_mwh": study} if study.kind == "ev" else {}
    assumed = [
        f"{key} {getattr(model, key):,.0f}"
        for key, model in [*prices.items(), ("cost_per_km", study.cable)]
        if model is not None and key not in model.model_fields_set
    ]
    if assumed and figures["options"]:
        notes.append(f"These prices are assumed, and suit EUR: {', '.join(assumed)}.")
    return notes


def _assumptions(study: HostingStudy, setting: Setting) -> list[str]:
    limits, last_day = setting.setup.limits, setting.last_day
    steering = "curtails all new units by the same share"
    if study.kind == "ev":
        steering = "delays charging until there is room, at the latest until the cars leave"
    return [
        f"Each quarter-hour from {setting.first_day} to {last_day} ({setting.timezone}) has a "
        f"balanced power flow. Voltages must stay from {limits.min_voltage_pu:g} to "
        f"{limits.max_voltage_pu:g} pu, and loading under {limits.max_loading_percent:g}%.",
        "Without the VPP nothing is ever held back, and no limit may be broken. Sizes come on "
        "top of what stands.",
        f"The VPP {steering}. It knows the room exactly and keeps no margin. Assets that stand "
        "are not steered.",
        "The battery stands with the new units and serves only them, in place of the VPP's "
        "steering. Unless its capacity is given, it is the smallest with which nothing is lost. "
        "It earns nothing else.",
        f"Payments count at a year's start, at a rate of {study.discount_rate:.2%}. An asset that "
        "outlasts the study, or does not, is charged by its annuity.",
    ]


def hosting_answer(study: HostingStudy, hints: Hints) -> Answer:
    setting = Setting(study, hints)
    main = Hosted(study, setting, study)
    figures = hosting_figures(study, setting, main)
    return Answer(
        "Hosting capacity",
        _capacity_in_words(study, figures) + _choice_in_words(figures),
        figures,
        _cards(study, figures),
        _tables(study, figures),
        _plots(study, setting, main, figures),
        _assumptions(study, setting),
        [*setting.notes, *_notes(study, figures)],
    )
