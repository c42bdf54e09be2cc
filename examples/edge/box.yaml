# A house with SunSpec devices on its network, and two devices with register maps on RS-485.
#   skerry edge check examples/edge/box.yaml
community: my-community
box: box-1
timezone: Europe/Vienna
sites:
  - id: house-1
    max_export_kw: 7
    meter: {host: 192.0.2.10}
    assets:
      - {kind: pv, peak_kw: 6, modbus: {host: 192.0.2.11}}
      - kind: battery
        capacity_kwh: 10
        max_charge_kw: 5
        max_discharge_kw: 5
        modbus: {host: 192.0.2.12, model: 124}
      - kind: water_heater
        capacity_kwh: 9
        max_charge_kw: 3
        daily_use_kwh: 6
        modbus: {serial: /dev/ttyUSB0, unit: 1, map: relay.yaml}
      - kind: water_heater
        id: heat_pump
        capacity_kwh: 6
        max_charge_kw: 2.4
        daily_use_kwh: 4
        modbus: {serial: /dev/ttyUSB0, unit: 2, map: heat-pump.yaml}
