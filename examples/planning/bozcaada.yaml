# skerry plan hosting examples/planning/bozcaada.yaml
name: EV charging on Bozcaada
note: >-
  VPP4Islands asks how the island's grid can take many chargers. The wind farm and the sea cable
  are from its description. The network, the load and the cars are synthetic, and prices assumed.
network: bozcaada/network.json
portfolio: bozcaada/portfolio.yaml

kind: ev
nodes: [town, harbour, Ayazma]
weights: [6, 2, 2]
cars:
  max_charge_kw: 11
  daily_kwh: 10
  arrival: "19:00"
  departure: "08:00"
  in_use_by_month: [0.4, 0.4, 0.4, 0.5, 0.7, 0.9, 1, 1, 0.8, 0.5, 0.4, 0.4]

sizes_kw: [2200, 4400, 6600, 11000, 22000, 33000]
planned_kw: 6600
cable: {beside: [line to the town], length_km: 2.5, cost_per_km: 150000, life_years: 40}
battery: {cost_per_kwh: 350}
service_fee_per_mw_year: 2000
energy_price_per_mwh: 100
shift_price_per_mwh: 20
