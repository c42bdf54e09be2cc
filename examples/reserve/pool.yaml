# skerry reserve capacity examples/reserve/pool.yaml
# One day in six intervals, sold as two periods of twelve hours. The figures are synthetic.
step_minutes: 240
period_hours: 12
units:
  - id: hydro
    draw_mw: [-4, -4, -3.5, -3, -3, -4]
    min_draw_mw: -5
    max_draw_mw: -1
  - id: chp
    up_mw: 2.5
    down_mw: 2
    lights: [green, green, yellow_up, green, green, green]
  - id: sawmill
    up_mw: [0, 1.5, 1.5, 1.5, 1.5, 0]
    max_activations: 2
    max_activation_hours: 2
  - id: battery
    up_mw: 2
    down_mw: 2
  - id: gas-turbine
    in_managed_grid: false
    up_mw: 6
    down_mw: 3
  - id: boiler
    in_managed_grid: false
    up_mw: 1
    down_mw: 2.5
    available: [true, true, true, false, true, true]
