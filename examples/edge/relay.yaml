# The addresses in these maps are made up. Take yours from the device's manual.
name: Relay for a 3 kW heater, with a tank sensor
read:
  # Tenths of a degree: 40.0 is empty and 65.0 is full.
  level_percent: {table: input, address: 0, type: int16, scale: 0.4, offset: -160}
command:
  steps:
    - {power_kw: 0, set: [{table: coil, address: 0, value: 0}]}
    - {power_kw: 3, set: [{table: coil, address: 0, value: 1}]}
  # Closed, so that the heater's thermostat decides.
  release: [{table: coil, address: 0, value: 1}]
