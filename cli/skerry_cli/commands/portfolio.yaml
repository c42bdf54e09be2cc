# A Skerry portfolio: one community, with its members, grid sections and sites.
# Run it with `skerry up portfolio.yaml`. Power is in kW, energy in kWh, and prices are per MWh.

community: my-community
timezone: Europe/Vienna          # days, tariff hours and gate closure are local
location: {latitude: 48.2, longitude: 16.4}   # where the sun shines on simulated PV

tariff:
  kind: time_of_use              # or dynamic, for market prices plus a markup (docs/prices.md)
  currency: EUR
  buy_price_per_mwh: 250         # outside the periods below
  sell_price_per_mwh: 60
  periods:
    - {start: "15:00", end: "21:00", buy_price_per_mwh: 450}
    - {start: "22:00", end: "07:00", buy_price_per_mwh: 150}

planning:
  objective: cost                # or self_consumption, or position
  level: site                    # or pool, to plan each section's batteries as one storage
  forecast_quantile: 0.5         # higher plans for more load and less PV

# p2p: {pricing: buyer}          # lets members trade with each other (docs/p2p.md)

# Fees and taxes on the monthly bills, and a plant that is shared among the other sites.
# billing:
#   fees: [{id: grid, per_mwh: 60, per_day: 0.25}]
#   taxes: [{id: VAT, percent: 20}]
# sharing:
#   - {id: roof, plant: house-1, method: pro_rata, price_per_mwh: 120}

# Who gets a bill. A member may have several sites, and a first_day and a last_day.
members:
  - id: member-1
    consent: share               # none, keep (the default), or share with archives and exports
  - id: member-2

# Parts of the grid. The DSO sets its traffic lights on these.
sections:
  - id: transformer
    max_import_kw: 100           # optional, as is max_export_kw
  - id: feeder-a
    parent: transformer

# A site without Modbus addresses is simulated, with synthetic load and PV. To bill it from
# imported readings instead, start with `skerry up --no-simulation`.
# To drive real SunSpec devices, give the meter and every asset an address.
sites:
  - id: house-1
    member: member-1
    section: feeder-a
    box: box-1                   # the edge box that serves the site
    max_import_kw: 14            # the connection's limits, both optional
    max_export_kw: 7
    # meter: {host: 192.0.2.10, port: 502, unit: 1}
    assets:
      - kind: pv
        peak_kw: 6
        # modbus: {host: 192.0.2.11, unit: 1}
      - kind: battery
        capacity_kwh: 10
        min_kwh: 0.5
        max_charge_kw: 5
        max_discharge_kw: 5
        charge_efficiency: 0.95
        discharge_efficiency: 0.95
        wear_per_mwh: 20         # the cost of ageing, on energy discharged
        # modbus: {host: 192.0.2.12, unit: 1}

  - id: house-2
    member: member-2
    section: feeder-a
    assets:
      - {kind: pv, peak_kw: 4}
      - {kind: water_heater, capacity_kwh: 12, max_charge_kw: 3, daily_use_kwh: 7}

  - id: workshop
    member: member-2
    section: transformer
    assets:
      - {kind: battery, capacity_kwh: 20, max_charge_kw: 10, max_discharge_kw: 10}
