# skerry plan hosting examples/planning/wind-park.yaml
name: a wind park at the end of a feeder
note: Sizes, technologies and reactive power, as in Hybrid-VPP4DSO's Tables 5, 6 and 8.
network: ../cigre/network.json
grid:
  limits: {min_voltage_pu: 0.9, max_voltage_pu: 1.04}
kind: wind
nodes: [bus 11]
variants:
  - {name: PV, kind: pv}
  - {name: wind at cos φ 0.95, reactive: {cos_phi: 0.95}}
  - {name: wind with Q(U), reactive: {q_of_u: [[1.0, 0], [1.03, 0.33]]}}
sizes_kw: [3000, 4000, 5000, 6000, 7000, 8000]
planned_kw: 6000
cable: {to_node: bus 1, length_km: 11}
