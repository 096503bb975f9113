# A made-up seller and distributor in one, with round rates for working prosumers' bills by hand.
format: 1
company: {slug: village, name: Energia Wiejska Zmyślona Sp. z o.o.}
tariff: {slug: village, name: Sprzedaż i dystrybucja, scope: both}
version: {slug: village-2024, name: Taryfa, valid_from: 2024-07-01, example: true}
calendars:
  - {code: two, clause: 1, otherwise: night, windows: [{zone: day, hours: 6-22}]}
  - code: three
    clause: 1
    otherwise: rest
    windows:
      - {zone: morning_peak, hours: 7-13}
      - {zone: afternoon_peak, hours: 16-21}
groups:
  - {code: G11, clause: 2, purpose: household}
  - {code: G12, clause: 2, purpose: household, calendar: two}
  - {code: G13, clause: 2, purpose: household, calendar: three}
rules:
  - {rule: per_energy, charge: energy, by_zone: true, clause: 3}
  - {rule: per_month, charge: network_fixed, clause: 4}
  - {rule: per_energy, charge: network_variable, by_zone: true, clause: 4}
  - {rule: per_energy, charge: quality, clause: 4}
  - {rule: per_energy, charge: renewables, clause: 4}
rates:
  - {charge: energy, value: 0.50, unit: kWh, clause: 5}
  - {charge: energy, zone: night, value: 0.40, unit: kWh, clause: 5}
  - {charge: network_fixed, value: 10.00, unit: month, clause: 5}
  - {charge: network_variable, value: 0.30, unit: kWh, clause: 5}
  - {charge: network_variable, zone: night, value: 0.10, unit: kWh, clause: 5}
  - {charge: network_variable, zone: afternoon_peak, value: 0.45, unit: kWh, clause: 5}
  - {charge: quality, value: 0.03, unit: kWh, clause: 5}
  - {charge: renewables, value: 0.01, unit: kWh, clause: 5}
