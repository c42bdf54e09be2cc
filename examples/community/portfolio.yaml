# Four homes, a hall with the shared battery, and a farm whose turbine sells under a PPA.
# All of it is synthetic. The prices are those of Garella, Sousa and Pinson.
community: wattle-street
timezone: Australia/Sydney
location: {latitude: -33.9, longitude: 151.2}
tariff: {kind: time_of_use, currency: AUD, buy_price_per_mwh: 310, sell_price_per_mwh: 90}
joint_dispatch:
  ppa_sites: [farm]
  prices: {stored_per_mwh: 100, discharged_per_mwh: 150, ppa_per_mwh: 100}
dso_services:
  - {service: peak_shaving, section: street, lowest_limit_kw: 5, reference_kw: 12, price_per_kw_hour: 0.37, penalty_per_mwh: 5000, members_share: 0.5, max_failures: 4}
  - {service: ramp_reduction, section: street, lowest_limit_kw: 1, price_per_hour: 0.5, penalty_per_mwh: 1000, members_share: 0.5}
  - {service: backup, section: street, notice_hours: 4, max_hours: 6, price_per_hour: 3, penalty_per_mwh: 5000, members_share: 0.5}
kpis:
  grid_co2_kg_per_mwh: 820
  production_per_day: 6
  production_unit: site-day
  # Round figures, for the example.
  embodied:
    pv: {kwh_per_unit: 2500, life_years: 25}
    wind: {kwh_per_unit: 2000, life_years: 20}
    battery: {kwh_per_unit: 300, life_years: 12}
members: [{id: ash}, {id: birch}, {id: cedar}, {id: dale}, {id: association}, {id: farm}]
sections: [{id: street}]
sites:
  - id: home-1
    member: ash
    section: street
    assets:
      - {kind: pv, peak_kw: 5}
      - &water {kind: controllable_load, base_kw: [0.2, 0.2, 0.3, 0.3, 0.5, 0.4], utility_per_mwh: [310, 90]}
  - {id: home-2, member: birch, section: street, assets: [{kind: pv, peak_kw: 6}, *water]}
  - {id: home-3, member: cedar, section: street, assets: [{kind: pv, peak_kw: 4}, *water]}
  - {id: home-4, member: dale, section: street, assets: [*water]}
  - id: hall
    member: association
    section: street
    assets:
      - {kind: shared_battery, capacity_kwh: 27, max_charge_kw: 10, max_discharge_kw: 10, wear_per_mwh: 50, level_wear_per_hour: 0.01}
  - {id: farm, member: farm, section: street, assets: [{kind: wind, peak_kw: 5.8}]}
