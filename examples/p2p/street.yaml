# A week of eight synthetic homes that trade at a uniform price.
#   skerry p2p study examples/p2p/street.yaml
#   skerry simulate examples/p2p/street.yaml
start: 2025-03-10
days: 7
homes: 8
battery: {capacity_kwh: 10, max_charge_kw: 5, max_discharge_kw: 5, wear_per_mwh: 20}
p2p: {pricing: uniform}
