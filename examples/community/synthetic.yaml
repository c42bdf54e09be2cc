# skerry community study examples/community/synthetic.yaml
name: A synthetic street
homes: 9
start: 2025-03-24
days: 14
wind_kw: 5.8
controllable_share: 0.2
utility_per_mwh: [310, 90]
battery: {capacity_kwh: 13.5, max_charge_kw: 5, max_discharge_kw: 5, wear_per_mwh: 50, level_wear_per_hour: 0.01}
buy_price_per_mwh: 310
sell_price_per_mwh: 90
daily_charge: 1
prices: {stored_per_mwh: 100, discharged_per_mwh: 150, ppa_per_mwh: 100}
grid_co2_kg_per_mwh: 250
peak_shaving: {share_of_peak: 0.7, price_per_kw_year: 800}
ramp_reduction: {wind_kw: 20, limit_kw: 1, penalty_per_kw: 0.1}
backup: {hours: 6}
