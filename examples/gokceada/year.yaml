# skerry simulate examples/gokceada/year.yaml --data FOLDER
# FOLDER holds the files named here: EPİAŞ's prices of 2025, and wind and solar from GEFCom2014
# (Hong et al., 2016). docs/trading.md explains the results.
portfolio: portfolio.yaml
start: 2025-01-01
days: 365
prices: prices/epias/ptf_2025_hourly.csv
trading_study:
  system_prices: balancing/tr_smp_2025.csv.gz
  # An assumption: 73 USD/MWh at 2025's mean rate of exchange.
  fixed_tariff_per_mwh: 2880
  # GEFCom's sun stands over Australia, so its July plays January, on the local clock.
  generation:
    - sites: [turbine-1, turbine-2]
      file: wind/gefcom2014_Task15_W_Zone1.csv.gz
      column: TARGETVAR
      timezone: UTC
      stamps: end
      recorded_at: 2012-07-01T00:00:00+10:00
      played_at: 2025-01-01T01:00:00+03:00
      weather_lead_hours: 48
    - sites: [solar]
      file: solar/gefcom2014_train15.csv.gz
      column: POWER
      place: "1"
      timezone: UTC
      stamps: end
      recorded_at: 2012-07-01T00:00:00+10:00
      played_at: 2025-01-01T01:00:00+03:00
      weather: solar/gefcom2014_predictors1.csv.gz
      weather_lead_hours: 48
