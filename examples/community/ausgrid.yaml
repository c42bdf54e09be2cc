# skerry community study examples/community/ausgrid.yaml --data FOLDER
# The case of Garella, Sousa and Pinson, "Provision of flexibility services through energy
# communities". FOLDER holds nine homes of Ausgrid's solar home data, and wind from GEFCom2014
# (Hong et al., 2016). docs/community-services.md explains the results.
name: Nine Ausgrid homes
notes:
  - >-
    The paper has ten other homes, half-hourly and with their controllable load metered apart, and
    another wind farm. These nine are hourly. The size of that load, the utility curve, the wear and
    the ramp's limit and penalty are assumptions, since the paper does not print them.
  - >-
    Over the year these homes buy a third less from the retailer than the paper's, with the same
    battery and nearly as much PV. That makes islanding easier, and leaves more surplus than the
    battery can hold, so self-consumption and the saving are lower. The peak's cut is what is ordered.
timezone: UTC+10:00
start: 2012-07-01
days: 365
readings: community/ausgrid_nine_homes_2012-2013.csv.gz
wind_kw: 5.8
wind: {file: wind/gefcom2014_Task15_W_Zone1.csv.gz, column: TARGETVAR, timezone: UTC, stamps: end}

controllable_share: 0.2
# The range of the paper's prices between members.
utility_per_mwh: [310, 90]
battery:
  capacity_kwh: 13.5
  max_charge_kw: 5
  max_discharge_kw: 5
  # 89% for the round trip.
  charge_efficiency: 0.9434
  discharge_efficiency: 0.9434
  # The paper's fee for wear: 0.15 for discharging, less 0.10 for charging.
  wear_per_mwh: 50
  level_wear_per_hour: 0.01

currency: AUD
buy_price_per_mwh: 310
sell_price_per_mwh: 90
daily_charge: 1
prices: {stored_per_mwh: 100, discharged_per_mwh: 150, ppa_per_mwh: 100}
# The paper's emissions over the energy that its retailer sells.
grid_co2_kg_per_mwh: 820

peak_shaving: {share_of_peak: 0.7, price_per_kw_year: 800}
ramp_reduction: {wind_kw: 20, limit_kw: 1, penalty_per_kw: 0.1}
backup: {hours: 6}

reference:
  source: Garella et al.
  figures:
    baseline_peak_kw: 16.3
    peak_kw: 11.4
    peak_cut_percent: 30
    peak_days: 39
    peak_days_missed: 0
    peak_loads_percent: 69
    peak_payment: 3920
    islanding_percent: 70
    baseline_pv_self_percent: 48.4
    pv_self_percent: 99.2
    baseline_wind_self_percent: 76.5
    wind_self_percent: 83.4
    baseline_spending: 20118
    spending: 16250
    spending_cut_percent: 19.2
    baseline_revenue: 1093
    revenue: 175
    baseline_retailer: 13888
    retailer: 9455
    baseline_co2_kg: 36743
    co2_kg: 25017
