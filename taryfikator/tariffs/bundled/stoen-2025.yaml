format: 1
company: {slug: stoen-operator, name: Stoen Operator Sp. z o.o., street: ul. Nieświeska 52, postcode: 03-867, city: Warszawa}
tariff: {slug: stoen, name: Stoen Operator – dystrybucja, scope: distribution}
version:
  slug: stoen-2025
  name: Taryfa dystrybucyjna na 2025 r.
  valid_from: 2025-01-01
  valid_to: 2025-12-31
  clock: winter  # 2.2.8
  approval:
    kind: ure
    number: DRE.WPR.4211.11.8.2024.AMi1
    decided_on: 2024-12-16
    bulletin: Biuletyn Branżowy URE – Energia Elektryczna nr 276 (4520)
    published_on: 2024-12-17

calendars:
  - code: three_zones
    clause: 2.2.1
    days_off: unless_contract
    otherwise: rest
    windows:
      - {zone: morning_peak, hours: 7-13, days: working}
      - {zone: afternoon_peak, hours: 19-22, days: working, months: [4, 5, 6, 7, 8, 9]}
      - {zone: afternoon_peak, hours: 16-21, days: working, months: [10, 11, 12, 1, 2, 3]}
  - code: monthly_peaks
    clause: 2.2.2
    otherwise: off_peak
    windows:
      - {zone: peak, hours: 8-11}
      - {zone: peak, hours: 16-21, months: [1, 2, 11, 12]}
      - {zone: peak, hours: 18-21, months: [3, 10]}
      - {zone: peak, hours: 19-21, months: [4, 9]}
      - {zone: peak, hours: 20-21, months: [5, 6, 7, 8]}
  - code: long_day
    clause: 2.2.3
    otherwise: night
    windows:
      - {zone: day, hours: 6-21}
  - code: seasonal_peaks
    clause: 2.2.4
    otherwise: off_peak
    windows:
      - {zone: peak, hours: 8-11}
      - {zone: peak, hours: 20-21, months: [4, 5, 6, 7, 8, 9]}
      - {zone: peak, hours: 17-21, months: [10, 11, 12, 1, 2, 3]}
  - code: day_and_night
    clause: 2.2.5
    otherwise: night
    windows:
      - {zone: day, hours: "6-13, 15-22"}
  - code: weekends
    clause: 2.2.6
    otherwise: night
    windows:
      - {zone: day, hours: 6-22, days: working}
  - code: anti_smog
    clause: 2.2.7
    otherwise: night
    windows:
      - {zone: day, hours: 6-22}

groups:  # cycles: 2.3.1
  - {code: A21, clause: 2.1.2, voltage: high, cycles: [1m]}
  - {code: A23, clause: 2.1.2, voltage: high, cycles: [1m], calendar: three_zones, single_zone_group: A21}
  - {code: B21, clause: 2.1.2, voltage: medium, power_above_kw: 40, cycles: [1m]}
  - {code: B22, clause: 2.1.2, voltage: medium, power_above_kw: 40, cycles: [1m], calendar: monthly_peaks, single_zone_group: B21}
  - {code: B23, clause: 2.1.2, voltage: medium, power_above_kw: 40, cycles: [1m], calendar: three_zones, single_zone_group: B21}
  - {code: B21em, clause: 2.1.2, voltage: medium, power_above_kw: 40, cycles: [1m], purpose: public_charging}
  - {code: C21, clause: 2.1.2, voltage: low, power_above_kw: 40, cycles: [1m]}
  - {code: C22a, clause: 2.1.2, voltage: low, power_above_kw: 40, cycles: [1m], calendar: monthly_peaks, single_zone_group: C21}
  - {code: C22b, clause: 2.1.2, voltage: low, power_above_kw: 40, cycles: [1m], calendar: long_day, single_zone_group: C21}
  - {code: C23, clause: 2.1.2, voltage: low, power_above_kw: 40, cycles: [1m], calendar: three_zones, single_zone_group: C21}
  - {code: C21em, clause: 2.1.2, voltage: low, power_above_kw: 40, cycles: [1m], purpose: public_charging}
  - {code: C11, clause: 2.1.2, voltage: low, power_up_to_kw: 40, cycles: [1m]}
  - {code: C12a, clause: 2.1.2, voltage: low, power_up_to_kw: 40, cycles: [1m], calendar: seasonal_peaks, single_zone_group: C11}
  - {code: C12b, clause: 2.1.2, voltage: low, power_up_to_kw: 40, cycles: [1m], calendar: day_and_night, single_zone_group: C11}
  - {code: C11em, clause: 2.1.2, voltage: low, power_up_to_kw: 40, cycles: [1m], purpose: public_charging}
  - {code: C11s, clause: 2.1.2, cycles: [1m], purpose: fire_service}
  - {code: G11, clause: 2.1.2, purpose: household, cycles: [1m, 6m, 12m]}
  - {code: G12, clause: 2.1.2, purpose: household, cycles: [1m, 6m, 12m], calendar: day_and_night, single_zone_group: G11}
  - {code: G12w, clause: 2.1.2, purpose: household, cycles: [1m, 6m, 12m], calendar: weekends, single_zone_group: G11}
  - {code: G12as, clause: 2.1.2, purpose: household, cycles: [1m, 6m, 12m], calendar: anti_smog, single_zone_group: G11}
  - {code: R, clause: 2.1.2, unmetered: true}

rules:
  - {rule: per_month, charge: network_fixed, clause: 3.1.4}
  - {rule: per_energy, charge: network_variable, by_zone: true, clause: 3.1.1}
  - {rule: per_energy, charge: quality, clause: 3.1.1}
  - {rule: per_month, charge: subscription, count: whole, per_metering_system: true, except_groups: [R], clause: 3.1.15}
  - {rule: per_month, charge: transitional, clause: 3.1.6}
  - {rule: per_energy, charge: renewables, clause: 3.1.20}
  - {rule: per_energy, charge: cogeneration, clause: 3.1.25}
  - {rule: capacity_fee, clause: 3.1.3}
  - {rule: statutory_rates, charges: [quality, transitional, renewables, cogeneration, capacity], clause: 7.8}
  - rule: power_excess
    clause: 3.2.11
    except_groups: [G11, G12, G12w, G12as, R]
    monitored_groups: [A21, A23, B21, B21em, B22, B23, C21, C21em, C22a, C22b, C23]  # 3.2.16
  - {rule: reactive_energy, price: market_price, except_groups: [R], clause: 3.4.6}
  - {rule: direct_line, clause: 3.1.57}
  - {rule: losses, except_groups: [R], clause: 2.3.10–2.3.13}
  - {rule: unmetered_use, groups: [R], sirens_exempt_from: [network_fixed, transitional], clause: 3.1.11–3.1.12}
  - {rule: prosumer_netting, except_groups: [R], clause: 3.1.51}
  - {rule: baseline_rate, groups: [G12as], clause: 3.1.30–3.1.33}
  - {rule: first_year_utilisation, groups: [B21em, C21em, C11em], clause: 3.1.43}
  - {rule: prepaid, except_groups: [R], clause: 3.1.18}
  - {rule: special_customer, clause: 3.1.2 b}
  - {rule: end_use, except_groups: [G11, G12, G12w, G12as, R], clause: 1.2.4; 3.1.22; 3.1.27; 3.1.36}
  - rule: storage
    clause: 3.1.44–3.1.50
    except_groups: [G11, G12, G12w, G12as, R]
    net_charges: [network_variable, renewables, cogeneration, capacity]
    exempt_charges: [quality, subscription]
  - {rule: energy_cluster, except_groups: [R], clause: 3.1.52–3.1.55}
  - {rule: industrial_relief, clause: 3.1.21; 3.1.26}
  - {rule: power_reduction, except_groups: [G11, G12, G12w, G12as], clause: 3.2.7}
  - {rule: summing_meter, clause: 3.2.13}
  - {rule: reliability, charges: [network_fixed, transitional], clause: 3.3.1–3.3.2}

  - {rule: connection_fee, when: {purpose: micro_installation}, method: free, clause: 4.2 pkt 2}
  - {rule: connection_fee, when: {work: rebuild}, method: outlay, clause: 4.7}
  - {rule: connection_fee, when: {reserve: true}, method: outlay, clause: 4.13}
  - {rule: connection_fee, when: {work: rebuild_and_increase, voltage: low}, method: split, clause: 4.9}
  - {rule: connection_fee, when: {work: rebuild_and_increase}, method: split, clause: 4.8}
  - {rule: connection_fee, when: {purpose: renewable, installed_kw: {up_to: 5000}}, method: outlay, share: 0.5, clause: 4.2 pkt 1}
  - {rule: connection_fee, when: {purpose: cogeneration, installed_kw: {below: 1000}}, method: outlay, share: 0.5, clause: 4.2 pkt 1}
  - {rule: connection_fee, when: {purpose: [renewable, cogeneration, source, network]}, method: outlay, clause: 4.2}
  - {rule: connection_fee, when: {purpose: storage}, method: outlay, share: 0.5, clause: 4.3.2}
  - {rule: connection_fee, when: {voltage: low, work: increase}, method: rate, clause: 4.6}
  - {rule: connection_fee, when: {voltage: low}, method: rate, clause: 4.5}
  - {rule: connection_fee, when: {connection_group: [II, III, VI], purpose: charging}, method: outlay, share: 0.0625, clause: 4.3.1}
  - {rule: connection_fee, when: {connection_group: [II, III, VI], work: increase}, method: outlay, share: 0.25, clause: 4.4}
  - {rule: connection_fee, when: {connection_group: [II, III, VI]}, method: outlay, share: 0.25, clause: 4.3}

  - {rule: service, code: disconnection, name: Przerwanie i wznowienie dostaw, clause: 5.1 lp. 1}
  - {rule: service, code: meter_check, name: Sprawdzenie układu pomiarowego, free_if: fault_in_own_meter, due_after_illegal: true, clause: 5.1 lp. 2}
  - {rule: service, code: laboratory_check, name: Badanie licznika w laboratorium, price: rate_or_cost, handling: true, free_if: fault_in_own_meter, due_after_illegal: true, clause: 5.1 lp. 3}
  - {rule: service, code: expert_opinion, name: Dodatkowa ekspertyza, price: cost, free_if: fault, due_after_illegal: true, clause: 5.1 lp. 4}
  - {rule: service, code: meter_move, name: Przeniesienie licznika, free_if: moved_outside, clause: 5.1 lp. 5}
  - {rule: service, code: supervision, name: Nadzór nad pracami wykonawcy, clause: 5.1 lp. 6}
  - {rule: service, code: work_site, name: Przygotowanie i likwidacja miejsca pracy, clause: 5.1 lp. 7}
  - {rule: service, code: seals, name: Założenie plomb, further_rate: true, clause: 5.1 lp. 8}
  - {rule: service, code: quality_recorder, name: Pomiar jakości energii, free_if: fault, clause: 5.1 lp. 9}
  - {rule: shared_visit, clause: 5.2}

  - {rule: illegal_consumption, offences: [no_contract], quantity: fuse, multiplier: 5, single_zone: true, clause: 6.2}
  - {rule: illegal_consumption, offences: [bypass, tampering], quantity: proven, multiplier: 2, clause: 6.3}
  - {rule: illegal_consumption, offences: [bypass], quantity: fuse, multiplier: 2, clause: 6.4}
  - {rule: illegal_consumption, offences: [tampering], quantity: metering, multiplier: 2, clause: 6.5}
  - {rule: service, side_fee: true, code: meter_replacement, name: Wymiana uszkodzonego licznika, price: cost, handling: true, clause: 6.7 lp. 1}
  - {rule: service, side_fee: true, code: broken_seals, name: Kontrola układu i nowe plomby, clause: 6.7 lp. 2}
  - {rule: service, side_fee: true, code: legalisation, name: Ponowna legalizacja, handling: true, clause: 6.7 lp. 3}
  - {rule: service, side_fee: true, code: power_seal, name: Plomba na wskaźniku mocy, price: power, multiplier: 1.5, clause: 6.7 lp. 4}

  - {rule: voltage_bonification, clause: 3.5.1}
  - {rule: outage_bonification, automatic_above_1kv: true, request_covers_place: true, clause: 3.5.3}
  - {rule: service_standards, automatic: true, clause: 3.5.5}

  - {rule: group_change, from_contract_start: false, days_after_new_tariff: 60, locked_groups: [B21em, C21em, C11em], clause: 2.1.7; 2.1.10}
  - {rule: connection_groups, without_advances: [V], clause: 4.1; 4.17}
  - {rule: cycle_change, clause: 2.3.2}
  - {rule: power_order, clause: 3.2.2–3.2.8}
  - {rule: faulty_meter, daily_average_after_months: 3, connection_power_as_demand: true, reserve_meter_first: true, clause: 2.3.14–2.3.18}

rates:
  - {charge: quality, unit: MWh, clause: 7.1, values: {A21: 32.12, A23: 32.12, B21: 32.12, B22: 32.12, B23: 32.12}}
  - {charge: network_variable, unit: MWh, clause: 7.1, values: {A21: 21.36, A23: 11.10, B21: 26.48, B22: 27.55, B23: 27.55}}
  - {charge: network_fixed, unit: kW-month, clause: 7.1, values: {A21: 10.42, A23: 13.02, B21: 12.37, B22: 12.37, B23: 12.37}}
  - {charge: transitional, unit: kW-month, clause: 7.1, values: {A21: 0.20, A23: 0.20, B21: 0.19, B22: 0.19, B23: 0.19}}
  - {charge: transitional, when: {energy_intensive: true}, unit: kW-month, clause: 7.1, values: {A21: 0.06, A23: 0.06}}
  - {charge: subscription, unit: month, clause: 7.1, values: {A21: 23.47, A23: 23.47, B21: 16.34, B22: 16.34, B23: 16.34}}

  - {charge: quality, unit: kWh, clause: 7.2, values: {C21: 0.0321, C22a: 0.0321, C22b: 0.0321, C23: 0.0321}}
  - {charge: network_variable, unit: kWh, clause: 7.2, values: {C21: 0.1412, C22a: 0.1412, C22b: 0.1412, C23: 0.1412}}
  - {charge: network_fixed, unit: kW-month, clause: 7.2, values: {C21: 17.40, C22a: 17.40, C22b: 17.40, C23: 17.40}}
  - {charge: transitional, unit: kW-month, clause: 7.2, values: {C21: 0.08, C22a: 0.08, C22b: 0.08, C23: 0.08}}
  - {charge: subscription, unit: month, clause: 7.2, values: {C21: 7.83, C22a: 7.83, C22b: 7.83, C23: 7.83}}

  - {charge: quality, unit: kWh, clause: 7.3, values: {C11: 0.0321, C12a: 0.0321, C12b: 0.0321}}
  - {charge: network_variable, zone: all_day, unit: kWh, clause: 7.3, values: {C11: 0.2443}}
  - {charge: network_variable, zone: peak, unit: kWh, clause: 7.3, values: {C12a: 0.2886}}
  - {charge: network_variable, zone: off_peak, unit: kWh, clause: 7.3, values: {C12a: 0.1536}}
  - {charge: network_variable, zone: day, unit: kWh, clause: 7.3, values: {C12b: 0.3076}}
  - {charge: network_variable, zone: night, unit: kWh, clause: 7.3, values: {C12b: 0.0958}}
  - {charge: network_fixed, unit: kW-month, clause: 7.3, values: {C11: 7.33, C12a: 7.33, C12b: 7.33}}
  - {charge: transitional, unit: kW-month, clause: 7.3, values: {C11: 0.08, C12a: 0.08, C12b: 0.08}}
  - {charge: subscription, unit: month, clause: 7.3, values: {C11: 3.12, C12a: 3.12, C12b: 3.12}}

  - {charge: quality, unit: kWh, clause: 7.4, values: {G11: 0.0321, G12: 0.0321, G12w: 0.0321, G12as: 0.0321}}
  - {charge: network_variable, zone: all_day, unit: kWh, clause: 7.4, values: {G11: 0.2233}}
  - {charge: network_variable, zone: day, unit: kWh, clause: 7.4, values: {G12: 0.2427, G12w: 0.2451, G12as: 0.2233}}
  - {charge: network_variable, zone: night, unit: kWh, clause: 7.4, values: {G12: 0.0529, G12w: 0.1029}}
  - {charge: network_variable, zone: night, when: {baseline: within}, unit: kWh, clause: 7.4, values: {G12as: 0.2233}}
  - {charge: network_variable, zone: night, when: {baseline: above}, unit: kWh, clause: 7.4, values: {G12as: 0.0645}}
  - {charge: network_fixed, when: {metering: direct, phases: 1}, unit: month, clause: 7.4, values: {G11: 10.88, G12: 10.88, G12w: 10.88, G12as: 21.75}}
  - {charge: network_fixed, when: {metering: direct, phases: 3}, unit: month, clause: 7.4, values: {G11: 17.59, G12: 17.59, G12w: 17.59, G12as: 35.18}}
  - {charge: network_fixed, when: {metering: [semi_indirect, indirect]}, unit: month, clause: 7.4, values: {G11: 17.59, G12: 17.59, G12w: 17.59, G12as: 35.18}}
  - {charge: transitional, when: {annual_kwh: {below: 500}}, unit: month, clause: 7.4, values: {G11: 0.02, G12: 0.02, G12w: 0.02, G12as: 0.02}}
  - {charge: transitional, when: {annual_kwh: {from: 500, up_to: 1200}}, unit: month, clause: 7.4, values: {G11: 0.10, G12: 0.10, G12w: 0.10, G12as: 0.10}}
  - {charge: transitional, when: {annual_kwh: {above: 1200}}, unit: month, clause: 7.4, values: {G11: 0.33, G12: 0.33, G12w: 0.33, G12as: 0.33}}
  - {charge: subscription, when: {cycle: 12m}, unit: month, clause: 7.4, values: {G11: 0.24, G12: 0.24, G12w: 0.24, G12as: 0.24}}
  - {charge: subscription, when: {cycle: 6m}, unit: month, clause: 7.4, values: {G11: 0.48, G12: 0.48, G12w: 0.48, G12as: 0.48}}
  - {charge: subscription, when: {cycle: 1m}, unit: month, clause: 7.4, values: {G11: 2.88, G12: 2.88, G12w: 2.88, G12as: 2.88}}

  - {charge: quality, group: R, value: 0.0321, unit: kWh, clause: 7.5}
  - {charge: network_variable, group: R, value: 0.4225, unit: kWh, clause: 7.5}
  - {charge: network_fixed, group: R, value: 28.48, unit: kW-month, clause: 7.5}
  - {charge: transitional, group: R, when: {voltage: high}, value: 0.20, unit: kW-month, clause: 7.5}
  - {charge: transitional, group: R, when: {voltage: medium}, value: 0.19, unit: kW-month, clause: 7.5}
  - {charge: transitional, group: R, when: {voltage: low}, value: 0.08, unit: kW-month, clause: 7.5}

  - {charge: quality, unit: MWh, clause: 7.6, values: {B21em: 32.12}}
  - {charge: quality, unit: kWh, clause: 7.6, values: {C21em: 0.0321, C11em: 0.0321}}
  - {charge: network_variable, when: {utilisation: {up_to: 0.100}}, unit: MWh, clause: 7.6, values: {B21em: 52.96}}
  - {charge: network_variable, when: {utilisation: {above: 0.100}}, unit: MWh, clause: 7.6, values: {B21em: 39.72}}
  - {charge: network_variable, when: {utilisation: {up_to: 0.100}}, unit: kWh, clause: 7.6, values: {C21em: 0.2824, C11em: 0.4886}}
  - {charge: network_variable, when: {utilisation: {above: 0.100}}, unit: kWh, clause: 7.6, values: {C21em: 0.2118, C11em: 0.3665}}
  - {charge: network_fixed, when: {utilisation: {up_to: 0.100}}, unit: kW-month, clause: 7.6, values: {B21em: 3.09, C21em: 4.35, C11em: 1.83}}
  - {charge: network_fixed, when: {utilisation: {above: 0.100}}, unit: kW-month, clause: 7.6, values: {B21em: 12.37, C21em: 17.40, C11em: 7.33}}
  - {charge: transitional, unit: kW-month, clause: 7.6, values: {B21em: 0.19, C21em: 0.08, C11em: 0.08}}
  - {charge: subscription, unit: month, clause: 7.6, values: {B21em: 16.34, C21em: 7.83, C11em: 3.12}}

  - {charge: quality, group: C11s, value: 0.0321, unit: kWh, clause: 7.7}
  - {charge: network_variable, group: C11s, value: 0.1954, unit: kWh, clause: 7.7}
  - {charge: network_fixed, group: C11s, value: 7.33, unit: kW-month, clause: 7.7}
  - {charge: transitional, group: C11s, value: 0.08, unit: kW-month, clause: 7.7}
  - {charge: subscription, group: C11s, value: 3.12, unit: month, clause: 7.7}

  - {charge: renewables, value: 3.50, unit: MWh, valid_to: 2025-12-31, clause: 7.9}
  - {charge: cogeneration, value: 3.00, unit: MWh, valid_to: 2025-12-31, clause: 7.10}
  - {charge: capacity, when: {basis: energy}, value: 0.1412, unit: kWh, valid_to: 2025-12-31, clause: 7.11 pkt 1}
  - {charge: capacity, when: {basis: monthly, annual_kwh: {below: 500}}, value: 2.86, unit: month, valid_to: 2025-12-31, clause: 7.11 pkt 2}
  - {charge: capacity, when: {basis: monthly, annual_kwh: {from: 500, up_to: 1200}}, value: 6.86, unit: month, valid_to: 2025-12-31, clause: 7.11 pkt 2}
  - {charge: capacity, when: {basis: monthly, annual_kwh: {above: 1200, up_to: 2800}}, value: 11.44, unit: month, valid_to: 2025-12-31, clause: 7.11 pkt 2}
  - {charge: capacity, when: {basis: monthly, annual_kwh: {above: 2800}}, value: 16.01, unit: month, valid_to: 2025-12-31, clause: 7.11 pkt 2}
  - {charge: capacity, when: {basis: monthly, household: true}, valid_from: 2025-01-01, valid_to: 2025-06-30, unit: month, clause: 7.11, values: {G11: 0.00, G12: 0.00, G12w: 0.00, G12as: 0.00}}
  - {charge: capacity_coefficient, when: {capacity_class: K1}, value: 0.17, unit: factor, clause: 3.1.35}
  - {charge: capacity_coefficient, when: {capacity_class: K2}, value: 0.50, unit: factor, clause: 3.1.35}
  - {charge: capacity_coefficient, when: {capacity_class: K3}, value: 0.83, unit: factor, clause: 3.1.35}
  - {charge: capacity_coefficient, when: {capacity_class: K4}, value: 1, unit: factor, clause: 3.1.35}

  - {charge: industrial_share, when: {industrial_intensity_percent: {from: 3, up_to: 20}}, value: 80, unit: percent, clause: 3.1.21}
  - {charge: industrial_share, when: {industrial_intensity_percent: {above: 20, up_to: 40}}, value: 60, unit: percent, clause: 3.1.21}
  - {charge: industrial_share, when: {industrial_intensity_percent: {above: 40}}, value: 15, unit: percent, clause: 3.1.21}
  - {charge: cluster_share, when: {cluster_coverage_percent: {above: 60, up_to: 70}}, value: 95, unit: percent, clause: 3.1.55}
  - {charge: cluster_share, when: {cluster_coverage_percent: {above: 70, up_to: 80}}, value: 90, unit: percent, clause: 3.1.55}
  - {charge: cluster_share, when: {cluster_coverage_percent: {above: 80, up_to: 90}}, value: 85, unit: percent, clause: 3.1.55}
  - {charge: cluster_share, when: {cluster_coverage_percent: {above: 90, below: 100}}, value: 80, unit: percent, clause: 3.1.55}
  - {charge: cluster_share, when: {cluster_coverage_percent: {from: 100}}, value: 75, unit: percent, clause: 3.1.55}
  - {charge: reactive_multiplier, when: {voltage: high}, value: 0.50, unit: factor, clause: 3.4.9}
  - {charge: reactive_multiplier, when: {voltage: medium}, value: 1.00, unit: factor, clause: 3.4.9}
  - {charge: reactive_multiplier, when: {voltage: low}, value: 3.00, unit: factor, clause: 3.4.9}

  - {charge: connection, when: {line: overhead}, value: 15.38, unit: kW, clause: 4.5}
  - {charge: connection, when: {line: cable}, value: 53.76, unit: kW, clause: 4.5}
  - {charge: connection, when: {connection_group: VI, existing_network: true, purpose: consumption}, value: 9.99, unit: kW, clause: 4.5}
  - {charge: connection, when: {purpose: charging, line: overhead}, value: 3.85, unit: kW, clause: 4.5.1}
  - {charge: connection, when: {purpose: charging, line: cable}, value: 13.44, unit: kW, clause: 4.5.1}
  - {charge: connection, when: {connection_group: VI, existing_network: true, purpose: charging}, value: 2.50, unit: kW, clause: 4.5.1}

  - {charge: reconnection, when: {voltage: low}, value: 115.85, unit: each, clause: 2.3.20}
  - {charge: reconnection, when: {voltage: medium}, value: 173.76, unit: each, clause: 2.3.20}
  - {charge: reconnection, when: {voltage: high}, value: 217.21, unit: each, clause: 2.3.20}

  - {charge: service, when: {service: disconnection, voltage: low}, value: 115.85, unit: each, clause: 5.1 lp. 1}
  - {charge: service, when: {service: disconnection, voltage: medium}, value: 173.76, unit: each, clause: 5.1 lp. 1}
  - {charge: service, when: {service: disconnection, voltage: high}, value: 217.21, unit: each, clause: 5.1 lp. 1}
  - {charge: service, when: {service: meter_check, metering: direct}, value: 115.85, unit: each, clause: 5.1 lp. 2}
  - {charge: service, when: {service: meter_check, metering: semi_indirect}, value: 173.76, unit: each, clause: 5.1 lp. 2}
  - {charge: service, when: {service: meter_check, metering: indirect}, value: 246.14, unit: each, clause: 5.1 lp. 2}
  - {charge: service, when: {service: laboratory_check, part: main}, value: 165.04, unit: each, clause: 5.1 lp. 3}
  - {charge: service, when: {service: laboratory_check, part: handling}, value: 72.40, unit: each, clause: 5.1 lp. 3}
  - {charge: service, when: {service: meter_move}, value: 144.81, unit: each, clause: 5.1 lp. 5}
  - {charge: service, when: {service: supervision}, value: 72.40, unit: hour, clause: 5.1 lp. 6}
  - {charge: service, when: {service: work_site, voltage: low}, value: 318.53, unit: each, clause: 5.1 lp. 7}
  - {charge: service, when: {service: work_site, voltage: medium}, value: 463.30, unit: each, clause: 5.1 lp. 7}
  - {charge: service, when: {service: work_site, voltage: high}, value: 651.62, unit: each, clause: 5.1 lp. 7}
  - {charge: service, when: {service: seals, part: main}, value: 40.46, unit: each, clause: 5.1 lp. 8}
  - {charge: service, when: {service: seals, part: further}, value: 8.49, unit: each, clause: 5.1 lp. 8}
  - {charge: service, when: {service: quality_recorder}, value: 156.19, unit: each, clause: 5.1 lp. 9}
  - {charge: visit_discount, value: 31.96, unit: each, clause: 5.2}
  - {charge: service, when: {service: meter_replacement, part: handling}, value: 72.40, unit: each, clause: 6.7 lp. 1}
  - {charge: service, when: {service: broken_seals, metering: direct}, value: 169.54, unit: each, clause: 6.7 lp. 2}
  - {charge: service, when: {service: broken_seals, metering: semi_indirect}, value: 211.98, unit: each, clause: 6.7 lp. 2}
  - {charge: service, when: {service: broken_seals, metering: indirect}, value: 282.64, unit: each, clause: 6.7 lp. 2}
  - {charge: service, when: {service: legalisation, part: main}, value: 165.04, unit: each, clause: 6.7 lp. 3}
  - {charge: service, when: {service: legalisation, part: handling}, value: 72.40, unit: each, clause: 6.7 lp. 3}

  - {charge: bonification, when: {ground: voltage}, value: 15, unit: hour, clause: 3.5.1 pkt 2}
  - {charge: average_wage, value: 7155.48, unit: PLN, clause: 3.5.5 pkt 1}
  - {charge: wage_divisor, when: {ground: complaint_refused}, value: 50, unit: each, clause: 3.5.5 pkt 1}
  - {charge: wage_divisor, when: {ground: repair_delayed}, value: 15, unit: each, clause: 3.5.5 pkt 2}
  - {charge: wage_divisor, when: {ground: restoration_time_withheld}, value: 50, unit: each, clause: 3.5.5 pkt 3}
  - {charge: wage_divisor, when: {ground: outage_notice_low}, value: 50, unit: each, clause: 3.5.5 pkt 4}
  - {charge: wage_divisor, when: {ground: outage_notice_high}, value: 10, unit: each, clause: 3.5.5 pkt 5}
  - {charge: wage_divisor, when: {ground: protection_notice}, value: 15, unit: each, clause: 3.5.5 pkt 6}
  - {charge: wage_divisor, when: {ground: adaptation_notice_low}, value: 15, unit: each, clause: 3.5.5 pkt 7}
  - {charge: wage_divisor, when: {ground: adaptation_notice_high}, value: 10, unit: each, clause: 3.5.5 pkt 8}
  - {charge: wage_divisor, when: {ground: safety_work_refused}, value: 15, unit: each, clause: 3.5.5 pkt 9}
  - {charge: wage_divisor, when: {ground: tariff_information_withheld}, value: 50, unit: each, clause: 3.5.5 pkt 10}
  - {charge: wage_divisor, when: {ground: late_answer}, value: 250, unit: day, clause: 3.5.5 pkt 11}
  - {charge: wage_divisor, when: {ground: late_meter_check}, value: 250, unit: day, clause: 3.5.5 pkt 12}
  - {charge: wage_divisor, when: {ground: expert_opinion_prevented}, value: 15, unit: each, clause: 3.5.5 pkt 13}
