# A works with CHP, two all-electric houses and two homes with batteries, on one feeder.
# All of it is synthetic.
community: mill-lane
timezone: Europe/Vienna
tariff:
  kind: time_of_use
  currency: EUR
  buy_price_per_mwh: 220
  sell_price_per_mwh: 70
  periods:
    - {start: 17:00, end: 21:00, buy_price_per_mwh: 380, sell_price_per_mwh: 160}
    - {start: 23:00, end: 06:00, buy_price_per_mwh: 130}
planning: {objective: position, imbalance_price_per_mwh: 150}
reserve:
  backup: none
  increment_mw: 0.001
  units: [{site: works}]
  products:
    - {id: weekly-up, direction: up, period: week, max_mw: 0.01, capacity_price_per_mw: 20000, energy_price_per_mwh: 200}
    - {id: daily-down, direction: down, period: day, max_mw: 0.005, capacity_price_per_mw: 1500, energy_price_per_mwh: 0}
members: [{id: works}, {id: lane}]
sections: [{id: feeder, max_import_kw: 45}]
sites:
  - id: works
    member: works
    section: feeder
    networks:
      gas: {price_per_mwh: 60}
      heat: {demand_kw: [35, 70, 60, 45], may_dump: true}
    assets:
      - {kind: chp, rated_kw: 50, heat_kw: 80, efficiency: 0.33, min_load_kw: 20, min_load_efficiency: 0.29, start_cost: 3, min_up_hours: 2, min_down_hours: 1}
      - {kind: gas_boiler, rated_kw: 100, efficiency: 0.92}
      - {kind: heat_store, capacity_kwh: 150, max_charge_kw: 50, max_discharge_kw: 50, self_discharge_per_hour: 0.005}
      - kind: shiftable_load
        id: mill
        base_kw: [30, 50, 50, 40]
        options:
          - {min_kw: 15, max_kw: 15, min_hours: 2, max_hours: 2, catch_up_hours: 0, max_activations: {day: 1}}
  - id: house-1
    member: lane
    section: feeder
    max_import_kw: 14
    assets:
      - {kind: pv, peak_kw: 6}
      - &hvac {kind: hvac, rated_kw: 3, heating_cop: 4, cop_loss_per_k: 0.08, capacity_kwh_per_k: 8, loss_kw_per_k: 0.2, outdoor_c: [0, -1, 5, 7, 4, 1], min_c: 20, max_c: 23}
      - &ev {kind: ev, capacity_kwh: 60, max_charge_kw: 11, phases: 3, arrival: 18:00, departure: 07:00, arrival_kwh: 25, target_kwh: 48}
  - {id: house-2, member: lane, section: feeder, max_import_kw: 14, assets: [*hvac, *ev]}
  - id: home-3
    member: lane
    section: feeder
    assets:
      - {kind: pv, peak_kw: 5}
      - &battery {kind: battery, capacity_kwh: 10, max_charge_kw: 5, max_discharge_kw: 5}
  - {id: home-4, member: lane, section: feeder, assets: [*battery]}
