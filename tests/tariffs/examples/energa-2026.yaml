# The rates on a real G11 invoice of April 2026, as transcribed in lkusinski/hass-energa-my-meter-api-net.
# The invoice cites no points of the tariff. The quality rate and the levies come from the statutory figures.
format: 1
company: {slug: energa, name: Energa}
tariff: {slug: energa, name: Energa – umowa kompleksowa, scope: both}
version: {slug: energa-2026, name: Stawki z faktury, valid_from: 2026-01-01, valid_to: 2026-12-31}
groups:
  - {code: G11, clause: faktura, purpose: household, cycles: [2m]}
rules:
  - {rule: per_energy, charge: energy, by_zone: true, clause: faktura}
  - {rule: per_month, charge: trade_fee, count: whole, clause: faktura}
  - {rule: per_month, charge: subscription, count: whole, clause: faktura}
  - {rule: per_month, charge: network_fixed, count: whole, clause: faktura}
  - {rule: per_energy, charge: network_variable, by_zone: true, clause: faktura}
  - {rule: per_energy, charge: quality, clause: faktura}
  - {rule: per_energy, charge: renewables, clause: faktura}
  - {rule: per_energy, charge: cogeneration, clause: faktura}
  - {rule: capacity_fee, count: whole, clause: faktura}
  - {rule: statutory_rates, charges: [quality, renewables, cogeneration, capacity], clause: faktura}
rates:
  - {charge: energy, value: 0.6114, unit: kWh, clause: faktura}
  - {charge: trade_fee, value: 16.18, unit: month, clause: faktura}
  - {charge: subscription, value: 0.70, unit: month, clause: faktura}
  - {charge: network_fixed, value: 11.77, unit: month, clause: faktura}
  - {charge: network_variable, value: 0.3485, unit: kWh, clause: faktura}
