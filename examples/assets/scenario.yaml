# skerry simulate examples/assets/scenario.yaml
portfolio: portfolio.yaml
# A Sunday, so that the run passes the weekly product's gate.
start: 2025-03-02
days: 2
lights:
  - {colour: red_up, start: 02:00, end: 03:00, amount_kw: 20, day: 2025-03-02}
