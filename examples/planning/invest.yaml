# skerry plan invest examples/planning/invest.yaml
name: a hybrid VPP in Austria
note: The inputs are those in the text of Hybrid-VPP4DSO's section 3.7.
years: 5
capex: 218000
opex_per_year: 169000
revenues:
  - {name: tertiary reserve, per_year: 917442, hit_rate: 0.65, share: 0.5}
  - {name: service for wind parks, quantity: 14, per_year: 2000}
first_year_months: 10
payments: start
equity_rate: 0.15
loan: {share: 0.5, interest_rate: 0.04, repayment: linear, payments_per_year: 4}
reference:
  name: Table 18
  figures:
    project.npv: 405797
    project.irr: 1.698
    project.payback_years: 1.6
    project.total: 528696
    equity.npv: 367009
    equity.irr: 21.268
    equity.payback_years: 1.0
    equity.total: 517251
    loan_life_cover: 5.7
    total_revenue: 1561210
    total_opex: 814514
    total_interest: 11445
  explanation: >-
    The table's totals imply 323,009 EUR of revenue and 168,520 of OPEX a year, where the text gives
    326,169 and 169,000. The table also discounts the loan life cover at the project's 9.5%, not at
    the loan's 4%. With those three changes the sums agree to the euro. The IRRs are so high, and
    move so far, because the first year's income is set against the investment undiscounted.
