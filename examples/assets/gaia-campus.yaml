# skerry assets plan examples/assets/gaia-campus.yaml
name: GAIA's campus
note: >-
  The sizes, the peaks and the 20,000 EUR/MW are the paper's, and so are the reference costs.
  Demand and prices are synthetic. Efficiencies, limits and the reserve's hours are assumed.
timezone: Europe/Rome
start: 2025-01-13
days: 7
price_per_mwh:
  values: [48, 44, 42, 41, 43, 49, 60, 72, 78, 74, 68, 65, 61, 60, 63, 68, 75, 84, 86, 79, 70, 62, 56, 51]
  weekend: [47, 42, 40, 44, 52, 53, 48, 47, 58, 68, 61, 51]
buy_markup_per_mwh: 75
reserve:
  endurance_hours: 2
  auctions:
    - direction: up
      price_per_mw: 20000
      when: {start: 14:00, end: 20:00, days: [mon, tue, wed, thu, fri]}
cases:
  - {name: (a) no retention, reserve: false, without: [battery], reference_cost: 60000}
  - {name: (b) retention, without: [battery], reference_cost: 36000}
  - {name: (c) retention and battery, reference_cost: 31000}
sites:
  - id: campus
    max_import_kw: 5000
    max_export_kw: 2000
    load_kw:
      values: [1300, 1250, 1250, 1250, 1300, 1400, 1700, 2300, 2900, 3300, 3450, 3500,
               3400, 3350, 3350, 3250, 3050, 2750, 2300, 1900, 1650, 1500, 1400, 1350]
      weekend: [1250, 1200, 1300, 1500, 1550, 1500, 1400, 1300]
    networks:
      gas: {price_per_mwh: 32}
      heat:
        may_dump: true
        demand_kw:
          values: [1900, 1900, 2000, 2200, 3200, 5600, 7600, 8000, 7400, 6600, 6000, 5500,
                   5100, 4900, 4900, 5100, 5400, 5400, 4600, 3400, 2500, 2100, 2000, 1900]
          weekend: [1800, 1900, 2800, 2900, 2500, 2500, 2200, 1900]
      cold:
        demand_kw: {values: [170, 170, 220, 330, 360, 320, 220, 180], weekend: [160]}
    assets:
      - kind: chp
        id: engine
        rated_kw: 2000
        heat_kw: 1800
        efficiency: 0.43
        min_load_kw: 800
        min_load_efficiency: 0.38
        min_load_heat_kw: 900
        ramp_kw_per_hour: 6000
        start_cost: 120
        running_cost_per_mwh: 12
        min_up_hours: 4
        min_down_hours: 2
        initial_kw: 1300
      - &boiler
        kind: gas_boiler
        id: boiler-1
        rated_kw: 6000
        efficiency: 0.93
        min_load_kw: 600
        min_load_efficiency: 0.88
        min_up_hours: 1
      - {<<: *boiler, id: boiler-2}
      - {<<: *boiler, id: boiler-3}
      - {kind: absorption_chiller, rated_kw: 1400, efficiency: 0.72, min_load_kw: 280, min_load_efficiency: 0.6}
      # 200 kW of cold each.
      - &chiller {kind: compression_chiller, id: chiller-1, rated_kw: 50, efficiency: 4, min_load_kw: 12, min_load_efficiency: 3.5}
      - {<<: *chiller, id: chiller-2}
      - {<<: *chiller, id: chiller-3}
      - {<<: *chiller, id: chiller-4}
      - kind: curve_battery
        id: battery
        capacity_kwh: 500
        max_charge_kw: 1000
        max_discharge_kw: 1000
        wear_per_mwh: 20
        charge_curve: [[0, 1], [0.7, 1], [0.9, 0.6], [1, 0.1]]
        discharge_curve: [[0, 0.3], [0.2, 0.8], [0.4, 1], [1, 1]]
