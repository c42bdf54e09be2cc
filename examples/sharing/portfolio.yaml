# A synthetic Spanish community that shares a school's roof. docs/bills.md works out its October.
community: calle-mayor
timezone: Europe/Madrid
tariff:
  kind: time_of_use
  currency: EUR
  buy_price_per_mwh: 100
  sell_price_per_mwh: 50
  periods:
    - {start: "18:00", end: "22:00", days: weekdays, buy_price_per_mwh: 200}
billing:
  fees:
    - {id: tolls, per_mwh: 20, energy: supplied, per_day: 0.10, sites: [ana, bea, cai]}
  taxes:
    - {id: VAT, percent: 21, base: [energy_drawn, energy_fed_in, fees]}
sharing:
  - id: school-roof
    plant: roof
    method: static
    coefficients: {ana: 0.5, bea: 0.3, cai: 0.2}
    price_per_mwh: 30
    spain: {cau: ES9999000000000001DS0FA000}
members:
  - {id: school}
  - {id: ana}
  - {id: bea}
  - {id: cai, first_day: 2025-10-26}
sections:
  - {id: street}
sites:
  - id: roof
    member: school
    section: street
    assets: [{kind: pv, peak_kw: 6}]
    supply_point:
      substation: CT-17
      latitude: 38.7000
      longitude: 1.4500
      cadastral_reference: 0000001XX0000X0001AA
  - id: ana
    member: ana
    section: street
    supply_point: {cups: ES9999000000000002DQ0F, substation: CT-17}
  - id: bea
    member: bea
    section: street
    supply_point: {cups: ES9999000000000003DV0F, latitude: 38.7030, longitude: 1.4500}
  - id: cai
    member: cai
    section: street
    supply_point: {cups: ES9999000000000004DH0F, cadastral_reference: 0000001XX0000X0002BB}
