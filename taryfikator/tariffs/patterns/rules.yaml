# What tariffs have in common. `building.py` picks from it by the tariff's scope, its groups and the law on its first day.
# The services, multipliers and bonifications are those of the tariff regulation (Dz.U. 2026 poz. 1182, § 22 and § 46–54).
# `groups` names a kind of group here, and a rule for a kind that the tariff lacks is left out.
sale:
  rules:
    - {rule: per_energy, charge: energy, by_zone: true, clause: 3.1}
    - {rule: excise_added, clause: 3.2}
    - {rule: per_month, charge: subscription, per_metering_system: true, groups: metered, clause: 3.3}
    - {rule: trade_fee, with_distribution: true, clause: 3.4}

distribution:
  rules:
    - {rule: per_month, charge: network_fixed, clause: 4.1}
    - {rule: per_energy, charge: network_variable, by_zone: true, clause: 4.2}
    - {rule: quality_fee, clause: 4.3}
    - {rule: per_month, charge: subscription, count: whole, per_metering_system: true, groups: metered, clause: 4.4}
    - {rule: per_month, charge: transitional, clause: 4.5}
    - {rule: per_energy, charge: renewables, clause: 4.6}
    - {rule: per_energy, charge: cogeneration, clause: 4.7}
    - {rule: capacity_fee, clause: 4.8}
    - {rule: statutory_rates, charges: [quality, transitional, renewables, cogeneration, capacity], clause: 4.9}
    - {rule: first_year_utilisation, groups: charging, clause: 4.10}
    - {rule: prepaid, groups: metered, clause: 4.11}
    - {rule: power_excess, groups: business, monitored_groups: large, clause: 5.1}
    - {rule: power_reduction, groups: business, clause: 5.2}
    - {rule: reactive_energy, price: market_price, groups: business, clause: 5.3}
    - {rule: connection_fee, when: {purpose: micro_installation}, method: free, clause: 6.1}
    - {rule: connection_fee, when: {work: rebuild}, method: outlay, clause: 6.1}
    - {rule: connection_fee, when: {work: rebuild_and_increase}, method: split, clause: 6.1}
    - {rule: connection_fee, when: {purpose: [consumption, charging], voltage: low}, method: rate, clause: 6.1}
    - {rule: connection_fee, when: {purpose: consumption}, method: outlay, share: 0.25, clause: 6.1}
    - {rule: service, code: disconnection, name: Przerwanie i wznowienie dostaw, clause: 6.2}
    - {rule: service, code: meter_check, name: Sprawdzenie układu pomiarowego, free_if: fault_in_own_meter, due_after_illegal: true, clause: 6.2}
    - {rule: service, code: laboratory_check, name: Badanie licznika w laboratorium, price: rate_or_cost, free_if: fault_in_own_meter, due_after_illegal: true, clause: 6.2}
    - {rule: service, code: expert_opinion, name: Dodatkowa ekspertyza, price: cost, free_if: fault, due_after_illegal: true, clause: 6.2}
    - {rule: service, code: meter_move, name: Przeniesienie licznika, clause: 6.2}
    - {rule: service, code: supervision, name: Nadzór nad pracami wykonawcy, clause: 6.2}
    - {rule: service, code: work_site, name: Przygotowanie i likwidacja miejsca pracy, clause: 6.2}
    - {rule: service, code: seals, name: Założenie plomb, clause: 6.2}
    - {rule: service, code: quality_recorder, name: Pomiar jakości energii, free_if: fault, clause: 6.2}
    - {rule: illegal_consumption, offences: [no_contract], quantity: fuse, multiplier: 5, single_zone: true, clause: 6.3}
    - {rule: illegal_consumption, offences: [bypass, tampering], quantity: proven, multiplier: 2, clause: 6.3}
    - {rule: illegal_consumption, offences: [bypass], quantity: fuse, multiplier: 2, clause: 6.3}
    - {rule: illegal_consumption, offences: [tampering], quantity: metering, multiplier: 2, clause: 6.3}
    - {rule: voltage_bonification, clause: 7.1}
    - {rule: outage_bonification, automatic_above_1kv: true, request_covers_place: true, clause: 7.2}
  rates:
    - {charge: capacity_coefficient, when: {capacity_class: K1}, value: 0.17, unit: factor, clause: 4.8}
    - {charge: capacity_coefficient, when: {capacity_class: K2}, value: 0.50, unit: factor, clause: 4.8}
    - {charge: capacity_coefficient, when: {capacity_class: K3}, value: 0.83, unit: factor, clause: 4.8}
    - {charge: capacity_coefficient, when: {capacity_class: K4}, value: 1, unit: factor, clause: 4.8}
    - {charge: reactive_multiplier, when: {voltage: low}, value: 3.00, unit: factor, clause: 5.3}
    - {charge: reactive_multiplier, when: {voltage: medium}, value: 1.00, unit: factor, clause: 5.3}
    - {charge: reactive_multiplier, when: {voltage: high}, value: 0.50, unit: factor, clause: 5.3}

any:
  rules:
    - {rule: group_change, from_contract_start: false, days_after_new_tariff: 60, locked_groups: charging, clause: 2.3}
    - {rule: losses, groups: metered, clause: 2.4}
    - {rule: unmetered_use, groups: unmetered, clause: 2.5}
    - {rule: prosumer_netting, groups: metered, clause: 2.6}
    - {rule: faulty_meter, daily_average_after_months: 3, connection_power_as_demand: true, reserve_meter_first: true, clause: 2.7}
    - {rule: service_standards, automatic: true, clause: 7.3}
  rates:
    - {charge: wage_divisor, when: {ground: complaint_refused}, value: 50, unit: each, clause: 7.3}
    - {charge: wage_divisor, when: {ground: repair_delayed}, value: 15, unit: each, clause: 7.3}
    - {charge: wage_divisor, when: {ground: restoration_time_withheld}, value: 50, unit: each, clause: 7.3}
    - {charge: wage_divisor, when: {ground: outage_notice_low}, value: 50, unit: each, clause: 7.3}
    - {charge: wage_divisor, when: {ground: outage_notice_high}, value: 10, unit: each, clause: 7.3}
    - {charge: wage_divisor, when: {ground: protection_notice}, value: 15, unit: each, clause: 7.3}
    - {charge: wage_divisor, when: {ground: adaptation_notice_low}, value: 15, unit: each, clause: 7.3}
    - {charge: wage_divisor, when: {ground: adaptation_notice_high}, value: 10, unit: each, clause: 7.3}
    - {charge: wage_divisor, when: {ground: safety_work_refused}, value: 15, unit: each, clause: 7.3}
    - {charge: wage_divisor, when: {ground: tariff_information_withheld}, value: 50, unit: each, clause: 7.3}
    - {charge: wage_divisor, when: {ground: late_answer}, value: 250, unit: day, clause: 7.3}
    - {charge: wage_divisor, when: {ground: late_meter_check}, value: 250, unit: day, clause: 7.3}
    - {charge: wage_divisor, when: {ground: expert_opinion_prevented}, value: 15, unit: each, clause: 7.3}
