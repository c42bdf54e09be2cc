# skerry assets plan examples/assets/slovenian-load.yaml
name: A Slovenian load
note: The option is Table 14 of Hybrid-VPP4DSO. The load and the prices are synthetic.
timezone: Europe/Ljubljana
start: 2025-06-09
days: 7
price_per_mwh: [78, 72, 69, 68, 71, 82, 108, 131, 128, 104, 86, 74, 66, 63, 70, 85, 107, 138, 156, 142, 118, 103, 94, 84]
sites:
  - id: load-1
    assets:
      - kind: shiftable_load
        base_kw: [180, 170, 260, 320, 330, 310, 260, 200]
        max_load_kw: 370
        options:
          - reduction: {max_share: 0.27}
            min_hours: 1
            max_hours: 1
            balance_within: day
            available: {months: [5, 6, 7, 8, 9]}
