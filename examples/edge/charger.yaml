name: Three-phase charger, 6 to 16 A
read:
  power_kw: {table: input, address: 20, type: float32, scale: 0.001}
  import_kwh: {table: input, address: 22, type: uint32, scale: 0.001}
command:
  # Tenths of an ampere, on three phases of 230 V.
  power: {address: 10, scale: 0.069, min_kw: 0, max_kw: 11.04, off_below_kw: 4.14}
  take: [{address: 11, value: 1}]
  release: [{address: 11, value: 0}]
  watchdog: {address: 12, value: 120, every_seconds: 60}
