# skerry plan size examples/planning/formentera.yaml
name: Formentera's energy community alpha
note: >-
  VPP4Islands plans PV, a battery and hydrogen for this community, to use its own energy.
  The homes and the weather are synthetic, and all prices and limits are assumed.
homes: 12
timezone: Europe/Madrid
location: {latitude: 38.7, longitude: 1.45}
metering: shared
max_export_kw: 15
tariff:
  kind: time_of_use
  currency: EUR
  buy_price_per_mwh: 230
  sell_price_per_mwh: 30
  periods:
    - {start: "00:00", end: "08:00", buy_price_per_mwh: 190}
    - {start: "10:00", end: "14:00", buy_price_per_mwh: 310}
    - {start: "18:00", end: "22:00", buy_price_per_mwh: 310}
co2_kg_per_mwh: 650

objective: self_consumption
budget: 160000
roof_kw: 3
pv: {cost_per_kw: 1100}
battery: {cost_per_kwh: 450}
hydrogen: {electrolyser_cost_per_kw: 1500, tank_cost_per_kwh: 15, fuel_cell_cost_per_kw: 2000}
