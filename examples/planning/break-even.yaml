# skerry plan break-even examples/planning/break-even.yaml
name: a pool on the Austrian tertiary reserve market
note: Costs and market are those of Hybrid-VPP4DSO's Tables 9 and 10, without the link to a DSO.
years: 1
fixed_capex: 50000
fixed_opex_per_year: 96000
capex_per_mw: 4000
opex_per_mw_year: 4400
market: {cost_per_year: 13450000, up_mw: 280, down_mw: 125}
hit_rate: 0.65
operator_share: 0.5
pool_mw: 30
