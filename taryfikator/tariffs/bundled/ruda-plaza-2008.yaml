format: 1
company: {slug: ruda-slaska-plaza, name: Ruda Śląska Plaza Sp. z o.o., street: Al. Armii Ludowej 26, postcode: 00-609, city: Warszawa}
tariff: {slug: ruda-plaza, name: Ruda Śląska Plaza – dystrybucja, scope: distribution}
version:
  slug: ruda-plaza-2008
  name: Taryfa zatwierdzona w grudniu 2008 r.
  # It runs for 12 months from a day that is not printed. Nor is the day of the decision.
  approval: {kind: ure, number: DTA-4211-75(20)/2008/13519/11/WD}

groups:  # cycles: 3.2.1
  - {code: C21, clause: 3.1.2, voltage: low, power_above_kw: 40, or_fuse_above_a: 63, cycles: [1m]}
  - {code: C11, clause: 3.1.2, voltage: low, power_up_to_kw: 40, fuse_up_to_a: 63, cycles: [1m]}

rules:
  - {rule: per_month, charge: network_fixed, clause: 4.1.2}
  - {rule: per_energy, charge: network_variable, by_zone: true, clause: 4.1.1}
  - {rule: per_energy, charge: quality, clause: 4.1.1}
  - {rule: per_month, charge: transitional, clause: 4.1.3}
  - {rule: per_month, charge: subscription, count: whole, per_customer: true, clause: 4.1.6}
  - {rule: power_excess, any_profile: true, clause: 4.2.5}
  - {rule: end_use, charges: [quality], clause: 4.1.1}
  - {rule: summing_meter, clause: 4.2.6}
  - {rule: losses, percent: 3, reactive_percent: 10, clause: 3.2.4–3.2.7}

  - {rule: service, code: disconnection, name: Przerwanie i wznowienie dostaw, clause: 8 lp. 1}
  - {rule: service, code: meter_check, name: Sprawdzenie układu pomiarowego, free_if: fault_in_own_meter, due_after_illegal: true, clause: 8 lp. 2}
  - {rule: service, code: laboratory_check, name: Badanie licznika w laboratorium, price: rate_or_cost, handling: true, clause: 8 lp. 3}
  - {rule: service, code: expert_opinion, name: Dodatkowa ekspertyza, price: cost, clause: 8 lp. 4}
  - {rule: service, code: meter_move, name: Przeniesienie licznika, free_if: moved_outside, clause: 8 lp. 5}
  - {rule: service, code: supervision, name: Nadzór nad pracami wykonawcy, clause: 8 lp. 6}
  - {rule: service, code: work_site, name: Przygotowanie i likwidacja miejsca pracy, clause: 8 lp. 7}
  - {rule: service, code: seals, name: Założenie plomb, further_rate: true, clause: 8 lp. 8}
  - {rule: service, code: quality_recorder, name: Pomiar jakości energii, free_if: fault, clause: 8 lp. 9}
  - {rule: shared_visit, clause: 8}

  - {rule: illegal_consumption, offences: [no_contract], quantity: fuse, multiplier: 5, single_zone: true, clause: 6.2}
  - {rule: illegal_consumption, offences: [bypass, tampering], quantity: proven, multiplier: 2, clause: 6.3}
  - {rule: illegal_consumption, offences: [bypass], quantity: fuse, multiplier: 2, clause: 6.4}
  - {rule: illegal_consumption, offences: [tampering], quantity: metering, multiplier: 2, clause: 6.5}
  - {rule: service, side_fee: true, code: meter_replacement, name: Wymiana uszkodzonego licznika, price: cost, handling: true, clause: 6.8 lp. 1}
  - {rule: service, side_fee: true, code: broken_seals, name: Kontrola układu i nowe plomby, clause: 6.8 lp. 2}
  - {rule: service, side_fee: true, code: legalisation, name: Ponowna legalizacja, handling: true, clause: 6.8 lp. 3}
  - {rule: service, side_fee: true, code: power_seal, name: Plomba na wskaźniku mocy, price: power, multiplier: 1.5, clause: 6.8 lp. 4}

  # The formulas and shares are in a regulation that the tariff only cites; today's stand in for them.
  - {rule: voltage_bonification, unconfirmed: true, clause: 5.1}
  - {rule: outage_bonification, unconfirmed: true, clause: 5.1}
  - {rule: service_standards, clause: 5.2}

  - {rule: group_change, clause: 3.1.4}
  - {rule: power_order, clause: 4.2.2}
  - {rule: faulty_meter, clause: 3.2.8–3.2.9}

rates:
  - {charge: quality, unit: kWh, clause: 9, values: {C21: 0.0097, C11: 0.0097}}
  - {charge: network_variable, unit: kWh, clause: 9, values: {C21: 0.0477, C11: 0.0913}}
  - {charge: network_fixed, unit: kW-month, clause: 9, values: {C21: 7.11, C11: 1.56}}
  - {charge: transitional, valid_to: 2008-12-31, unit: kW-month, clause: 9, values: {C21: 1.54, C11: 1.54}, unconfirmed: true, note: Wydrukowano „154”.}
  - {charge: transitional, valid_from: 2009-01-01, unit: kW-month, clause: 9, values: {C21: null, C11: null}, note: Nieczytelna.}
  - {charge: subscription, unit: month, clause: 9, values: {C21: null, C11: null}, note: Nieczytelna.}

  - {charge: reconnection, when: {voltage: low}, value: 71.74, unit: each, clause: 3.2.10}
  - {charge: service, when: {service: disconnection, voltage: low}, value: 71.74, unit: each, clause: 8 lp. 1}
  - {charge: service, when: {service: meter_check, metering: direct}, value: null, unit: each, clause: 8 lp. 2, note: Nieczytelna.}
  - {charge: service, when: {service: meter_check, metering: semi_indirect}, value: 107.61, unit: each, clause: 8 lp. 2, unconfirmed: true, note: Słabo czytelna.}
  - {charge: service, when: {service: meter_check, metering: indirect}, value: 152.46, unit: each, clause: 8 lp. 2, unconfirmed: true, note: Słabo czytelna.}
  - {charge: service, when: {service: laboratory_check, part: main}, value: 102.23, unit: each, clause: 8 lp. 3, unconfirmed: true, note: Słabo czytelna; zgodna z pkt 6.8 lp. 3.}
  - {charge: service, when: {service: laboratory_check, part: handling}, value: 44.84, unit: each, clause: 8 lp. 3}
  - {charge: service, when: {service: meter_move}, value: 89.69, unit: each, clause: 8 lp. 5}
  - {charge: service, when: {service: supervision}, value: 44.84, unit: hour, clause: 8 lp. 6}
  - {charge: service, when: {service: work_site, voltage: low}, value: 197.29, unit: each, clause: 8 lp. 7}
  - {charge: service, when: {service: seals, part: main}, value: 25.06, unit: each, clause: 8 lp. 8}
  - {charge: service, when: {service: seals, part: further}, value: 5.27, unit: each, clause: 8 lp. 8, unconfirmed: true, note: Wydrukowano „527”.}
  - {charge: service, when: {service: quality_recorder}, value: 96.73, unit: each, clause: 8 lp. 9}
  - {charge: visit_discount, value: 19.79, unit: each, clause: 8}
  - {charge: service, when: {service: meter_replacement, part: handling}, value: 44.84, unit: each, clause: 6.8 lp. 1}
  - {charge: service, when: {service: broken_seals, metering: direct}, value: 105.00, unit: each, clause: 6.8 lp. 2}
  - {charge: service, when: {service: broken_seals, metering: semi_indirect}, value: 131.30, unit: each, clause: 6.8 lp. 2}
  - {charge: service, when: {service: broken_seals, metering: indirect}, value: 175.05, unit: each, clause: 6.8 lp. 2}
  - {charge: service, when: {service: legalisation, part: main}, value: 102.23, unit: each, clause: 6.8 lp. 3}
  - {charge: service, when: {service: legalisation, part: handling}, value: 44.84, unit: each, clause: 6.8 lp. 3}

  - {charge: bonification, when: {ground: voltage}, value: 2.05, unit: hour, clause: 5.1}
  - {charge: average_wage, value: 2691.03, unit: PLN, clause: 5.2}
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
