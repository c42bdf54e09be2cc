# skerry plan defer examples/planning/defer.yaml
name: a cable in Siska
note: The case of Hybrid-VPP4DSO's section 3.5.2. The price and the growth are assumed.
grid_investment: 181000
years: 20
discount_rate: 0.03
service_fee_per_year: 2000
shifted_mwh_per_year: 183
growth_per_year: 0.05
price_per_mwh: 40
