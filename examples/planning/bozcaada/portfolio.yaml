# What stands on the island: 17 turbines of 600 kW. The load, which peaks in summer, is made up.
community: bozcaada
timezone: Europe/Istanbul
location: {latitude: 39.8, longitude: 26.05}
tariff: {kind: time_of_use, currency: EUR, buy_price_per_mwh: 100, sell_price_per_mwh: 70}
grid:
  limits: {min_voltage_pu: 0.94, max_voltage_pu: 1.06, max_loading_percent: 100}
  background:
    load_by_hour: [0.55, 0.48, 0.44, 0.42, 0.42, 0.44, 0.50, 0.58, 0.66, 0.72, 0.76, 0.78,
                   0.80, 0.80, 0.80, 0.80, 0.82, 0.88, 0.94, 1.00, 1.00, 0.94, 0.82, 0.68]
    load_by_month: [0.40, 0.40, 0.40, 0.45, 0.60, 0.85, 1.00, 1.00, 0.75, 0.50, 0.40, 0.40]
members: [{id: wind-company}]
sections: [{id: island}]
sites:
  - id: turbines
    member: wind-company
    section: island
    node: wind farm
    assets: [{kind: wind, peak_kw: 10200}]
