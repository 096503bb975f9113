# Made up: one group whose four zones differ by season and by working day.
format: 1
company: {slug: cztery-strefy, name: Cztery Strefy Sp. z o.o.}
tariff: {slug: four-zones, name: Dystrybucja czterostrefowa, scope: distribution}
version: {slug: four-zones-2026, name: Taryfa na 2026 r., valid_from: 2026-01-01, example: true}
zone_names: {solar: słoneczna}
seasons:
  - {code: summer, months: [4, 5, 6, 7, 8, 9], clause: 2.1}
  - {code: winter, months: [10, 11, 12, 1, 2, 3], clause: 2.1}
calendars:
  - code: four
    clause: 2.2
    otherwise: day
    windows:
      - {zone: night, hours: 22-6}
      - {zone: solar, hours: 10-16, days: working, months: [4, 5, 6, 7, 8, 9]}
      - {zone: solar, hours: 11-13, days: working, months: [10, 11, 12, 1, 2, 3]}
      - {zone: solar, hours: 8-18, days: "off", months: [4, 5, 6, 7, 8, 9]}
      - {zone: solar, hours: 10-15, days: "off", months: [10, 11, 12, 1, 2, 3]}
      - {zone: peak, hours: 19-22, days: working, months: [4, 5, 6, 7, 8, 9]}
      - {zone: peak, hours: "7-9, 16-21", days: working, months: [10, 11, 12, 1, 2, 3]}
groups:
  - {code: G14, clause: 2.3, calendar: four}
rules:
  - {rule: per_energy, charge: network_variable, by_zone: true, clause: 3.1}
rates:
  - {charge: network_variable, zone: night, value: 0.05, unit: kWh, clause: 4}
  - {charge: network_variable, zone: day, value: 0.20, unit: kWh, clause: 4}
  - {charge: network_variable, zone: solar, when: {season: summer}, value: 0.01, unit: kWh, clause: 4}
  - {charge: network_variable, zone: solar, when: {season: winter}, value: 0.10, unit: kWh, clause: 4}
  - {charge: network_variable, zone: peak, when: {season: summer}, value: 0.40, unit: kWh, clause: 4}
  - {charge: network_variable, zone: peak, when: {season: winter}, value: 0.60, unit: kWh, clause: 4}
