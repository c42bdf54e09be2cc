# skerry assets plan examples/assets/bornholm.yaml
name: Bornholm's wind, CHP and electric boilers
note: >-
  The 100 MW of wind, the 60 MW cable and the 10 MW of boilers are those of VPP4Islands.
  Wind, demand and prices are synthetic, and the other figures are assumed.
timezone: Europe/Copenhagen
start: 2025-02-10
days: 7
price_per_mwh:
  start: 2025-02-10T00:00+01:00
  step_minutes: 180
  values:
    [73, 57, 84, 61, 35, 40, 31, 21, -8, -8, 17, 10, 0, 12, 25, 0, 4, 35, 58, 73, 72, 77, 112, 102,
     82, 88, 116, 112, 98, 96, 103, 64, 25, 36, 53, 33, 1, 22, 24, 8, -8, -14, 22, 23, 10, 30, 59,
     49, 33, 51, 95, 86, 102, 109, 117, 99]
cases:
  - {name: with electric boilers}
  - {name: without them, without: [electric-1, electric-2]}
sections:
  - {id: sea-cable, max_import_kw: 60000, max_export_kw: 60000}
sites:
  - id: wind-park
    section: sea-cable
    assets:
      - kind: wind
        available_kw:
          start: 2025-02-10T00:00+01:00
          step_minutes: 180
          scale: 100000
          values:
            [0.19, 0.32, 0.33, 0.51, 0.67, 0.73, 0.93, 0.8, 0.96, 0.94, 0.97, 1, 1, 1, 0.99, 1,
             0.85, 0.53, 0.58, 0.4, 0.31, 0.38, 0.16, 0.03, 0.1, 0.03, 0.03, 0.03, 0.07, 0.2, 0.25,
             0.39, 0.65, 0.52, 0.63, 0.78, 0.99, 0.9, 1, 0.92, 0.96, 1, 0.92, 0.88, 0.9, 0.83, 0.67,
             0.53, 0.57, 0.38, 0.23, 0.28, 0.03, 0.08, 0.11, 0.06]
  - id: island
    section: sea-cable
    load_kw: {scale: 1000, values: [22, 21, 30, 34, 33, 36, 34, 26]}
    networks:
      heat:
        demand_kw: {scale: 1000, values: [22, 24, 31, 28, 25, 27, 28, 24]}
    assets:
      - kind: chp
        rated_kw: 16000
        heat_kw: 35000
        efficiency: 0.28
        min_load_kw: 5000
        min_load_efficiency: 0.24
        min_load_heat_kw: 13000
        # Woodchips.
        fuel_price_per_mwh: 28
        ramp_kw_per_hour: 8000
        start_cost: 4000
        min_up_hours: 8
        min_down_hours: 6
        initial_kw: 10000
      - &boiler {kind: electric_boiler, id: electric-1, rated_kw: 5000, efficiency: 0.99}
      - {<<: *boiler, id: electric-2}
      - {kind: gas_boiler, id: oil-boiler, rated_kw: 30000, efficiency: 0.9, fuel_price_per_mwh: 85}
      - {kind: heat_store, capacity_kwh: 200000, max_charge_kw: 20000, max_discharge_kw: 20000, self_discharge_per_hour: 0.001}
