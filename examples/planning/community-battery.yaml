# skerry plan invest examples/planning/community-battery.yaml
name: a community battery that shaves the peak
note: The battery and the DSO's payment are Garella's. The years and the discount rate are assumed.
currency: USD
years: 10
capex: 9600
revenues:
  - {name: kW shaved, quantity: 4.9, per_year: 800}
discount_rate: 0.05
