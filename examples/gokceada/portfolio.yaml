# Gökçeada's plant as VPP4Islands D2.8 lists it. The costs and the limits are assumptions.
community: gokceada
timezone: Europe/Istanbul
location: {latitude: 40.17, longitude: 25.85}
tariff: {kind: dynamic, currency: TRY}

planning:
  objective: position
  # Wind strays from any plan. Within this the gap is traded, and no turbine is held back for it.
  deviation_tolerance_kw_per_site: 1000

trading:
  market: turkiye
  limits: {max_position_kw: 5000}
  strategy: {volumes: quantile, intraday: true}
imbalance: {rules: turkiye}

members: [{id: wind-farm}, {id: solar-farm}, {id: grid-operator}]
sections: [{id: island}]
sites:
  - {id: turbine-1, member: wind-farm, section: island, assets: [{kind: wind, peak_kw: 900}]}
  - {id: turbine-2, member: wind-farm, section: island, assets: [{kind: wind, peak_kw: 900}]}
  - {id: solar, member: solar-farm, section: island, assets: [{kind: pv, peak_kw: 210}]}
  - id: battery
    member: grid-operator
    section: island
    assets:
      - {kind: battery, capacity_kwh: 100, max_charge_kw: 50, max_discharge_kw: 50, wear_per_mwh: 200}
  - id: diesels
    member: grid-operator
    section: island
    # Fuel is set under the market's cap so that some blocks clear: dearer fuel is never offered.
    # barred_from_market: true keeps a unit for the day that the sea cable fails.
    assets:
      - {kind: generator, id: diesel-1, rated_kw: 616, min_load_kw: 185, fuel_cost_per_mwh: 3200, start_cost: 150, min_up_hours: 3}
      - {kind: generator, id: diesel-2, rated_kw: 616, min_load_kw: 185, fuel_cost_per_mwh: 3200, start_cost: 150, min_up_hours: 3}
      - {kind: generator, id: diesel-3, rated_kw: 616, min_load_kw: 185, fuel_cost_per_mwh: 3200, start_cost: 150, min_up_hours: 3}
      - {kind: generator, id: diesel-4, rated_kw: 616, min_load_kw: 185, fuel_cost_per_mwh: 3200, start_cost: 150, min_up_hours: 3}
