# Wind, PV and batteries on the CIGRE medium-voltage benchmark. The plants and prices are made up.
community: cigre
timezone: Europe/Oslo
location: {latitude: 59.5, longitude: 10.5}
tariff:
  kind: time_of_use
  currency: EUR
  buy_price_per_mwh: 55
  sell_price_per_mwh: 55
  periods:
    - {start: "00:00", end: "05:00", buy_price_per_mwh: 30, sell_price_per_mwh: 30}
    - {start: "07:00", end: "09:00", buy_price_per_mwh: 85, sell_price_per_mwh: 85}
    - {start: "11:00", end: "15:00", buy_price_per_mwh: 35, sell_price_per_mwh: 35}
    - {start: "17:00", end: "19:00", buy_price_per_mwh: 95, sell_price_per_mwh: 95}
planning:
  # Nothing here pays for keeping to the plan, so the batteries do not chase the wind.
  deviation_tolerance_kw_per_site: 5000

grid:
  limits: {min_voltage_pu: 0.94, max_voltage_pu: 1.06, max_loading_percent: 100}
  background:
    load_by_hour: [0.42, 0.38, 0.36, 0.35, 0.36, 0.42, 0.56, 0.72, 0.76, 0.74, 0.72, 0.72,
                   0.72, 0.70, 0.68, 0.70, 0.78, 0.92, 1.00, 0.96, 0.84, 0.72, 0.60, 0.48]
    load_by_month: [1.00, 0.98, 0.90, 0.82, 0.76, 0.72, 0.70, 0.72, 0.78, 0.86, 0.94, 1.00]
  switching:
    # While line 3-8 is maintained, buses 7 to 11 hang on the end of the other branch.
    - {start: "2024-09-09T06:00+02:00", end: "2024-09-13T18:00+02:00", open: [line 3-8], close: [line 6-7]}

reserve:
  backup: n-1
  increment_mw: 0.5
  penalty_per_mwh: 200
  units: [{site: battery-5}, {site: battery-10}, {site: battery-14}]
  products:
    - {id: up, direction: up, period: four_hours, capacity_price_per_mw_hour: 6, energy_price_per_mwh: 250}
    - {id: down, direction: down, period: four_hours, capacity_price_per_mw_hour: 4, energy_price_per_mwh: -30}

members:
  - {id: wind-cooperative}
  - {id: solar-cooperative}
  - {id: storage-company}

sections:
  - {id: feeder-1}
  - {id: feeder-2}

sites:
  - id: wind-7
    member: wind-cooperative
    section: feeder-1
    node: bus 7
    assets: [{kind: wind, peak_kw: 3500}]
  - id: wind-11
    member: wind-cooperative
    section: feeder-1
    node: bus 11
    assets: [{kind: wind, peak_kw: 2500}]
  - id: wind-14
    member: wind-cooperative
    section: feeder-2
    node: bus 14
    assets: [{kind: wind, peak_kw: 4000}]
  - id: solar-3
    member: solar-cooperative
    section: feeder-1
    node: bus 3
    reactive: {cos_phi: 0.98}
    assets: [{kind: pv, peak_kw: 3000}]
  - id: solar-6
    member: solar-cooperative
    section: feeder-1
    node: bus 6
    assets: [{kind: pv, peak_kw: 2000}]
  - id: solar-13
    member: solar-cooperative
    section: feeder-2
    node: bus 13
    assets: [{kind: pv, peak_kw: 3000}]
  - id: battery-5
    member: storage-company
    section: feeder-1
    node: bus 5
    assets:
      - {kind: battery, capacity_kwh: 3000, max_charge_kw: 1000, max_discharge_kw: 1000, wear_per_mwh: 8}
  - id: battery-10
    member: storage-company
    section: feeder-1
    node: bus 10
    assets:
      - {kind: battery, capacity_kwh: 4500, max_charge_kw: 1500, max_discharge_kw: 1500, wear_per_mwh: 8}
  - id: battery-14
    member: storage-company
    section: feeder-2
    node: bus 14
    assets:
      - {kind: battery, capacity_kwh: 4500, max_charge_kw: 1500, max_discharge_kw: 1500, wear_per_mwh: 8}
