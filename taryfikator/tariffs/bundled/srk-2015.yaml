format: 1
company: {slug: srk, name: Spółka Restrukturyzacji Kopalń S.A., city: Bytom}
tariff: {slug: srk, name: SRK – sprzedaż, scope: sale}
version:
  slug: srk-2015
  name: Taryfa dla grup B, C i R od 2015 r.
  valid_from: 2015-01-01
  other_cycles_by_contract: true  # 3.3.1
  approval: {kind: board, number: 54/48/2014/Z/VI, decided_on: 2014-11-28}

price_sets:
  - {code: 1, name: Odbiorcy końcowi, clause: 1.7 a}
  - {code: 2, name: Przedsiębiorstwa energetyczne – potrzeby własne, includes_excise: false, clause: 1.7 b}
  - {code: 3, name: Przedsiębiorstwa energetyczne – odsprzedaż, includes_excise: false, clause: 1.7 c}

calendars:  # The footnote on days off is absent from the text.
  - code: three_zones
    clause: 3.2
    days_off: if_contract
    otherwise: rest
    windows:
      - {zone: morning_peak, hours: 7-13, days: working}
      - {zone: afternoon_peak, hours: 19-22, days: working, months: [4, 5, 6, 7, 8, 9]}
      - {zone: afternoon_peak, hours: 16-21, days: working, months: [10, 11, 12, 1, 2, 3]}

groups:  # cycles: 3.3.1
  - {code: B23, clause: 3.1.2, voltage: medium, power_above_kw: 40, cycles: [10d], calendar: three_zones, single_zone_group: B21}
  - {code: B21, clause: 3.1.2, voltage: medium, power_above_kw: 40, cycles: [10d]}
  - {code: C21, clause: 3.1.2, voltage: low, power_above_kw: 40, or_fuse_above_a: 63, cycles: [10d, 1m]}
  - {code: C11, clause: 3.1.2, voltage: low, power_up_to_kw: 40, fuse_up_to_a: 63, cycles: [1m]}
  - {code: R, clause: 3.1.2, unmetered: true, cycles: [1m]}

rules:
  - {rule: per_energy, charge: energy, by_zone: true, clause: 4.1}
  - {rule: trade_fee, clause: 5.3}
  - {rule: resale, own_use_price_set: 2, resale_price_set: 3, clause: 4.3.1}
  - {rule: unmetered_use, groups: [R], clause: 4.2}
  - {rule: losses, percent: 3, except_groups: [R], clause: 3.3.5–3.3.8}
  - {rule: service_standards, clause: 6.1}

  - {rule: group_change, clause: 3.1.3}
  - {rule: faulty_meter, daily_average_after_months: 3, reserve_meter_first: true, clause: 3.3.9–3.3.12}

rates:
  - {charge: energy, zone: all_day, when: {price_set: 1}, unit: MWh, clause: 7.1, values: {B21: 289.00, C21: 299.00, C11: 309.00, R: 349.00}}
  - {charge: energy, zone: morning_peak, when: {price_set: 1}, unit: MWh, clause: 7.1, values: {B23: 348.00}}
  - {charge: energy, zone: afternoon_peak, when: {price_set: 1}, unit: MWh, clause: 7.1, values: {B23: 361.00}}
  - {charge: energy, zone: rest, when: {price_set: 1}, unit: MWh, clause: 7.1, values: {B23: 263.00}}

  - {charge: energy, zone: all_day, when: {price_set: 2}, unit: MWh, clause: 7.2, values: {B21: 269.00, C21: 279.00, C11: 289.00, R: 329.00}}
  - {charge: energy, zone: morning_peak, when: {price_set: 2}, unit: MWh, clause: 7.2, values: {B23: 328.00}}
  - {charge: energy, zone: afternoon_peak, when: {price_set: 2}, unit: MWh, clause: 7.2, values: {B23: 341.00}}
  - {charge: energy, zone: rest, when: {price_set: 2}, unit: MWh, clause: 7.2, values: {B23: 243.00}}

  - {charge: energy, zone: all_day, when: {price_set: 3}, unit: MWh, clause: 7.3, values: {B21: 231.67, C21: 241.67, C11: 251.67, R: 291.67}}
  - {charge: energy, zone: morning_peak, when: {price_set: 3}, unit: MWh, clause: 7.3, values: {B23: 290.67}}
  - {charge: energy, zone: afternoon_peak, when: {price_set: 3}, unit: MWh, clause: 7.3, values: {B23: 303.67}}
  - {charge: energy, zone: rest, when: {price_set: 3}, unit: MWh, clause: 7.3, values: {B23: 205.67}}

  # The shares are in a regulation that the tariff only cites; today's stand in for them.
  - {charge: wage_divisor, when: {ground: complaint_refused}, value: 50, unit: each, clause: 6.1, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: repair_delayed}, value: 15, unit: each, clause: 6.1, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: restoration_time_withheld}, value: 50, unit: each, clause: 6.1, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: outage_notice_low}, value: 50, unit: each, clause: 6.1, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: outage_notice_high}, value: 10, unit: each, clause: 6.1, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: protection_notice}, value: 15, unit: each, clause: 6.1, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: adaptation_notice_low}, value: 15, unit: each, clause: 6.1, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: adaptation_notice_high}, value: 10, unit: each, clause: 6.1, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: safety_work_refused}, value: 15, unit: each, clause: 6.1, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: tariff_information_withheld}, value: 50, unit: each, clause: 6.1, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: late_answer}, value: 250, unit: day, clause: 6.1, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: late_meter_check}, value: 250, unit: day, clause: 6.1, unconfirmed: true}
  - {charge: wage_divisor, when: {ground: expert_opinion_prevented}, value: 15, unit: each, clause: 6.1, unconfirmed: true}
