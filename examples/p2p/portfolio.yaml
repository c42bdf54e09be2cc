# Four homes that trade with each other. The eBroker runs the barn's battery.
#   skerry up examples/p2p/portfolio.yaml
#   skerry p2p contracts
community: lane
timezone: Europe/Vienna
tariff:
  kind: time_of_use
  currency: EUR
  buy_price_per_mwh: 250
  sell_price_per_mwh: 60
  periods: [{start: "15:00", end: "21:00", buy_price_per_mwh: 450}]
p2p:
  pricing: buyer
  brokered: [barn]
members: [{id: ana}, {id: ben}, {id: cleo}, {id: dario}]
sections: [{id: feeder}]
sites:
  - {id: flat, member: ana, section: feeder}
  - {id: cottage, member: ben, section: feeder}
  - {id: school, member: cleo, section: feeder, assets: [{kind: pv, peak_kw: 20}]}
  - id: barn
    member: dario
    section: feeder
    box: box-2
    assets:
      - {kind: pv, peak_kw: 8}
      - {kind: battery, capacity_kwh: 15, max_charge_kw: 5, max_discharge_kw: 5, wear_per_mwh: 20}
