# skerry simulate examples/gokceada/synthetic.yaml
# Two weeks of synthetic wind, sun and prices. docs/trading.md explains the results.
portfolio: portfolio.yaml
start: 2025-05-01
days: 15
trading_study:
  fixed_tariff_per_mwh: 2880
