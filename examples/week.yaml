# A week of twelve synthetic homes, with a red light every evening.
#   skerry simulate examples/week.yaml
start: 2025-05-12
days: 7
battery: {capacity_kwh: 10, max_charge_kw: 5, max_discharge_kw: 5, wear_per_mwh: 20}
lights:
  - {colour: red_up, start: "18:00", end: "19:00", amount_kw: 12}
