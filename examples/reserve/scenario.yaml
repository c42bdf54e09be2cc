# skerry simulate examples/reserve/scenario.yaml
portfolio: portfolio.yaml
# A Sunday, so that the run passes the weekly product's gate.
start: 2024-05-12
days: 8
# Without this key the TSO is synthetic.
# tso: {activations: mfrr.csv, capacity_prices: capacity.csv}
