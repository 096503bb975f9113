format: 1
company: {slug: mpwik-rzeszow, name: Miejskie Przedsiębiorstwo Wodociągów i Kanalizacji Sp. z o.o., street: ul. Naruszewicza 18, postcode: 35-055, city: Rzeszów}
tariff: {slug: mpwik, name: MPWiK Rzeszów – sprzedaż, scope: sale}
version:
  slug: mpwik-2008
  name: Taryfa dla grup C od maja 2008 r.
  valid_from: 2008-05-01
  other_cycles_by_contract: true  # 3.2.2
  approval: {kind: board, number: 6/2008, decided_on: 2008-04-08}

groups:  # cycles: 3.2.1
  - {code: C21, clause: 3.1.2, voltage: low, power_above_kw: 40, or_fuse_above_a: 63, cycles: [1m]}
  - {code: C11, clause: 3.1.2, voltage: low, power_up_to_kw: 40, fuse_up_to_a: 63, cycles: [1m, 2m]}

rules:
  - {rule: per_energy, charge: energy, by_zone: true, clause: 4.1.1}
  - {rule: losses, percent: 3, reactive_percent: 10, clause: 3.2.5–3.2.8}

  # The formulas and shares are in a regulation that the tariff only cites; today's stand in for them.
  - {rule: voltage_bonification, unconfirmed: true, clause: 5.1}
  - {rule: outage_bonification, unconfirmed: true, clause: 5.1}
  - {rule: service_standards, clause: 5.2}

  - {rule: group_change, clause: 3.1.4}
  - {rule: faulty_meter, clause: 3.2.9–3.2.10}

rates:
  - {charge: energy, zone: all_day, unit: kWh, clause: 6, values: {C21: 0.1937, C11: 0.1937}}
  - {charge: bonification, when: {ground: voltage}, value: 2.05, unit: hour, clause: 5.1}
  - {charge: wage_divisor, when: {ground: complaint_refused}, value: 50, unit: each, clause: 5.2, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: repair_delayed}, value: 15, unit: each, clause: 5.2, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: restoration_time_withheld}, value: 50, unit: each, clause: 5.2, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: outage_notice_low}, value: 50, unit: each, clause: 5.2, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: outage_notice_high}, value: 10, unit: each, clause: 5.2, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: protection_notice}, value: 15, unit: each, clause: 5.2, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: adaptation_notice_low}, value: 15, unit: each, clause: 5.2, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: adaptation_notice_high}, value: 10, unit: each, clause: 5.2, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: safety_work_refused}, value: 15, unit: each, clause: 5.2, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: tariff_information_withheld}, value: 50, unit: each, clause: 5.2, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: late_answer}, value: 250, unit: day, clause: 5.2, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: late_meter_check}, value: 250, unit: day, clause: 5.2, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: expert_opinion_prevented}, value: 15, unit: each, clause: 5.2, unconfirmed: true}
