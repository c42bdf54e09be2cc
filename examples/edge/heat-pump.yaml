name: Heat pump with SG Ready modes
write_function: 6
read:
  power_kw: {address: 0x0100, scale: 0.01}
  import_kwh: {address: 0x0102, type: uint32, word_order: low_first, scale: 0.1}
  # Degrees: 35 is empty and 55 is full.
  level_percent: {address: 0x0110, type: int16, scale: 5, offset: -175}
command:
  steps:
    - {power_kw: 0, set: [{address: 0x0200, value: 1}]}
    - {power_kw: 1.5, set: [{address: 0x0200, value: 3}]}
    - {power_kw: 2.4, set: [{address: 0x0200, value: 4}]}
  release: [{address: 0x0200, value: 2}]
