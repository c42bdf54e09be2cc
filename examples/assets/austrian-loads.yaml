# skerry assets plan examples/assets/austrian-loads.yaml --prices FILE --start 2024-01-01 --days 366
name: Three Austrian loads
note: The options are Table 13 of Hybrid-VPP4DSO. The loads, and the prices in this file, are synthetic.
timezone: Europe/Vienna
start: 2025-01-13
days: 7
price_per_mwh: [78, 72, 69, 68, 71, 82, 108, 131, 128, 104, 86, 74, 66, 63, 70, 85, 107, 138, 156, 142, 118, 103, 94, 84]
sites:
  - id: load-1
    assets:
      - kind: shiftable_load
        id: first
        base_kw: {values: [500, 900, 900, 600], weekend: [300]}
        options:
          - min_kw: 400
            max_kw: 400
            min_hours: 2
            max_hours: 2
            catch_up_hours: 0
            max_activations: {day: 1}
            available:
              start: 06:00
              end: 22:00
              days: &weekdays [mon, tue, wed, thu, fri]
              months: [9, 10, 11, 12, 1, 2, 3, 4]
      - kind: shiftable_load
        id: second
        base_kw: {values: [400, 550, 550, 450], weekend: [250]}
        options:
          - min_kw: 220
            max_kw: 220
            min_hours: 3
            max_hours: 3
            catch_up_hours: 0
            max_activations: {day: 1}
            available: {days: *weekdays}
  - id: load-2
    assets:
      - kind: shiftable_load
        base_kw: [300, 450, 450, 350]
        options:
          - {max_kw: 150, balance_within: day, available: {days: [mon, tue, wed, thu, fri, sat]}}
  - id: load-3
    assets:
      - kind: shiftable_load
        base_kw: {values: [200, 600, 600, 200], weekend: [150]}
        options:
          - max_kw: 250
            min_hours: 0.5
            max_hours: 0.5
            balance_within: day
            max_activations: {week: 1}
            available: {start: 06:00, end: 16:00, days: *weekdays}
