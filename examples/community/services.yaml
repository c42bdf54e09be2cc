# skerry simulate examples/community/services.yaml
portfolio: portfolio.yaml
start: 2025-03-03
days: 2
services:
  - {service: peak_shaving, limit_kw: 6, start: 16:00, end: 22:00}
  - {service: ramp_reduction, limit_kw: 1.5, start: 07:00, end: 15:00, day: 2025-03-03}
  - {service: backup, start: 09:00, end: 15:00, day: 2025-03-04}
