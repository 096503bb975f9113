# A made-up distributor, approved before the law changed and running into the next year.
format: 1
company: {slug: estate, name: Osiedle Zmyślone Sp. z o.o.}
tariff: {slug: estate, name: Dystrybucja, scope: distribution}
version: {slug: estate-2026, name: Taryfa od 2026 r., valid_from: 2026-03-01, example: true}
calendars:
  - code: sundays
    clause: 2
    otherwise: night
    windows:
      - {zone: day, hours: 5-1, days: [monday, tuesday, wednesday, thursday, friday, saturday]}
      - {zone: night, hours: 0-24, days: holiday}
groups:
  - {code: G11, clause: 2, purpose: household, cycles: [1m, 2m, 6m]}
  - {code: G12n, clause: 2, purpose: household, calendar: sundays, cycles: [6m, 12m]}
  - {code: C11, clause: 2, voltage: low}
  - {code: B21, clause: 2, voltage: medium}
rules:
  - {rule: per_month, charge: network_fixed, clause: 3.1}
  - {rule: per_month, charge: subscription, count: whole, clause: 3.2}
  - {rule: per_energy, charge: network_variable, by_zone: true, clause: 3.3}
  - {rule: per_energy, charge: quality, clause: 3.4}
  - {rule: per_energy, charge: renewables, clause: 3.5}
  - {rule: capacity_fee, groups: [G11], clause: 3.6}
  - {rule: statutory_rates, charges: [quality, renewables, capacity], clause: 3.7}
  - {rule: prepaid, clause: 3.8}
  - {rule: illegal_consumption, offences: [no_contract], quantity: fuse, multiplier: 5, market_price: false, clause: 4}
rates:
  - {charge: network_fixed, value: 10.00, unit: month, clause: 5}
  - {charge: subscription, value: 2.00, unit: month, clause: 5}
  - {charge: network_variable, value: 0.3000, unit: kWh, clause: 5}
  - {charge: network_variable, group: G12n, zone: night, value: 0.0300, unit: kWh, clause: 5}
  - {charge: renewables, value: 7.30, unit: MWh, clause: 5}
