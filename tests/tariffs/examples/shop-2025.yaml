# A made-up seller with a subscription of its own.
format: 1
company: {slug: shop, name: Sprzedaż Zmyślona Sp. z o.o.}
tariff: {slug: shop, name: Sprzedaż, scope: sale}
version: {slug: shop-2025, name: Cennik, valid_from: 2025-01-01, example: true}
groups:
  - {code: G11, clause: 1, purpose: household}
  - {code: C11, clause: 1}
rules:
  - {rule: per_energy, charge: energy, clause: 2}
  - {rule: per_month, charge: subscription, clause: 3}
rates:
  - {charge: energy, value: 0.5000, unit: kWh, clause: 4}
  - {charge: subscription, value: 6.20, unit: month, clause: 4}
