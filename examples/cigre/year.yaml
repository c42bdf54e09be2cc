# A year on the CIGRE medium-voltage grid, with synthetic weather: no VPP, market only and hybrid.
portfolio: portfolio.yaml
network: network.json
start: 2024-01-01
days: 366
