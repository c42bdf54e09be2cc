# Five 1 MW batteries and a solar farm that sell reserve both ways. They are synthetic.
community: battery-pool
timezone: Europe/Oslo
tariff: {kind: time_of_use, currency: EUR, buy_price_per_mwh: 60, sell_price_per_mwh: 45}
reserve:
  backup: n-1
  penalty_per_mwh: 300
  products:
    - id: weekly-up
      direction: up
      period: week
      max_mw: 1
      capacity_price_per_mw_hour: 2
      energy_price_per_mwh: 110
    - id: block-up
      direction: up
      period: four_hours
      capacity_price_per_mw_hour: 3
      energy_price_per_mwh: 90
    - id: daily-down
      direction: down
      period: day
      capacity_price_per_mw_hour: 2
      energy_price_per_mwh: 5
members: [{id: north}, {id: south}, {id: farm}]
sections: [{id: grid}]
sites:
  - id: north-1
    member: north
    section: grid
    assets:
      - &battery {kind: battery, capacity_kwh: 4000, max_charge_kw: 1000, max_discharge_kw: 1000, wear_per_mwh: 15}
  - {id: north-2, member: north, section: grid, assets: [*battery]}
  - {id: north-3, member: north, section: grid, assets: [*battery]}
  - {id: south-1, member: south, section: grid, assets: [*battery]}
  - {id: south-2, member: south, section: grid, assets: [*battery]}
  - {id: solar-farm, member: farm, section: grid, assets: [{kind: pv, peak_kw: 1500}]}
