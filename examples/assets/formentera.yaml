# skerry assets plan examples/assets/formentera.yaml
name: Formentera's energy community
note: >-
  The electrolyser, tank, fuel cell and battery have the sizes that VPP4Islands gives.
  Load, PV and prices are synthetic, and the other figures are assumed.
timezone: Europe/Madrid
start: 2025-05-12
days: 7
price_per_mwh: [190, 190, 190, 190, 230, 310, 310, 230, 230, 310, 310, 230]
sell_price_per_mwh: 30
cases:
  - {name: battery and hydrogen}
  - {name: battery alone, without: [electrolyser, hydrogen_tank, fuel_cell]}
sites:
  - id: alpha
    max_export_kw: 15
    load_kw: [4.5, 4, 4, 6, 8, 7.5, 8.5, 8, 7.5, 10, 12, 7]
    assets:
      - kind: pv
        available_kw:
          start: 2025-05-12T00:00+02:00
          step_minutes: 120
          scale: 45
          values:
            [0, 0, 0, 0.02, 0.3, 0.66, 0.8, 0.72, 0.42, 0.06, 0, 0, 0, 0, 0, 0.02, 0.3, 0.66, 0.8,
             0.72, 0.42, 0.06, 0, 0, 0, 0, 0, 0.02, 0.28, 0.63, 0.76, 0.68, 0.4, 0.06, 0, 0, 0, 0,
             0, 0.01, 0.1, 0.23, 0.28, 0.25, 0.15, 0.02, 0, 0, 0, 0, 0, 0.01, 0.07, 0.17, 0.2, 0.18,
             0.1, 0.01, 0, 0, 0, 0, 0, 0.02, 0.27, 0.59, 0.72, 0.65, 0.38, 0.05, 0, 0, 0, 0, 0,
             0.02, 0.3, 0.66, 0.8, 0.72, 0.42, 0.06, 0, 0]
      - {kind: battery, capacity_kwh: 50, min_kwh: 5, max_charge_kw: 20, max_discharge_kw: 20, wear_per_mwh: 30}
      - {kind: electrolyser, rated_kw: 6, efficiency: 0.62, min_load_kw: 1.2, min_load_efficiency: 0.55, start_cost: 0.1, min_up_hours: 1}
      - {kind: hydrogen_tank, capacity_kwh: 40, max_charge_kw: 6, max_discharge_kw: 15}
      - {kind: fuel_cell, rated_kw: 6.5, efficiency: 0.48, min_load_kw: 1.3, min_load_efficiency: 0.52, start_cost: 0.1, min_up_hours: 1}
