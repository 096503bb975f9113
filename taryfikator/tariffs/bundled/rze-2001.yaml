format: 1
company: {slug: rze, name: Rzeszowski Zakład Energetyczny S.A., street: ul. 8 Marca 6, postcode: 35-959, city: Rzeszów}
tariff: {slug: rze, name: RZE – sprzedaż i przesył, scope: both}
version:
  slug: rze-2001
  name: Taryfa zatwierdzona w 2001 r.
  valid_to: 2002-06-30  # The first day is not printed.
  gross_prices: true  # 1.6
  other_cycles_by_contract: true  # 3.3.2
  approval: {kind: ure, number: DTA-821/2690-C/2/2001/AB, decided_on: 2001-06-19, no_latest_start: true}

seasons:
  - {code: summer, months: [4, 5, 6, 7, 8, 9], clause: 3.2.1}
  - {code: winter, months: [10, 11, 12, 1, 2, 3], clause: 3.2.1}

calendars:
  - code: three_zones
    clause: 3.2.1
    days_off: unless_contract
    otherwise: rest
    windows:
      - {zone: morning_peak, hours: 7-13, days: working}
      - {zone: afternoon_peak, hours: 19-22, days: working, months: [4, 5, 6, 7, 8, 9]}
      - {zone: afternoon_peak, hours: 16-21, days: working, months: [10, 11, 12, 1, 2, 3]}
  - code: monthly_peaks
    clause: 3.2.2
    otherwise: off_peak
    windows:
      - {zone: peak, hours: 8-11}
      - {zone: peak, hours: 16-21, months: [1, 2, 11, 12]}
      - {zone: peak, hours: 18-21, months: [3, 10]}
      - {zone: peak, hours: 19-21, months: [4, 9]}
      - {zone: peak, hours: 20-21, months: [5, 6, 7, 8]}
  - code: long_day
    clause: 3.2.3
    otherwise: night
    windows:
      - {zone: day, hours: 6-21}
  - code: seasonal_peaks
    clause: 3.2.4
    otherwise: off_peak
    windows:
      - {zone: peak, hours: 8-11}
      - {zone: peak, hours: 20-21, months: [4, 5, 6, 7, 8, 9]}
      - {zone: peak, hours: 17-21, months: [10, 11, 12, 1, 2, 3]}
  - {code: contract_night, clause: 3.2.5, otherwise: day, contract_night_hours: 10}

groups:  # cycles: 3.3.1
  - {code: A21, clause: 3.1.8, voltage: high, cycles: [10d, 1m]}
  - {code: A22, clause: 3.1.8, voltage: high, cycles: [10d, 1m], calendar: monthly_peaks, single_zone_group: A21}
  - {code: A23, clause: 3.1.8, voltage: high, cycles: [10d, 1m], calendar: three_zones, single_zone_group: A21}
  - {code: B11, clause: 3.1.3, voltage: medium, power_up_to_kw: 40, fuse_up_to_a: 63, cycles: [10d, 1m]}
  - {code: B21, clause: 3.1.2, voltage: medium, power_above_kw: 40, or_fuse_above_a: 63, cycles: [10d, 1m]}
  - {code: B22, clause: 3.1.2, voltage: medium, power_above_kw: 40, or_fuse_above_a: 63, cycles: [10d, 1m], calendar: monthly_peaks, single_zone_group: B21}
  - {code: B23, clause: 3.1.2, voltage: medium, power_above_kw: 40, or_fuse_above_a: 63, cycles: [10d, 1m], calendar: three_zones, single_zone_group: B21}
  - {code: C21, clause: 3.1.2, voltage: low, power_above_kw: 40, or_fuse_above_a: 63, cycles: [1m, 2m]}
  - {code: C22a, clause: 3.1.2, voltage: low, power_above_kw: 40, or_fuse_above_a: 63, cycles: [1m, 2m], calendar: monthly_peaks, single_zone_group: C21}
  - {code: C22b, clause: 3.1.2, voltage: low, power_above_kw: 40, or_fuse_above_a: 63, cycles: [1m, 2m], calendar: long_day, single_zone_group: C21}
  - {code: C11, clause: 3.1.3, voltage: low, power_up_to_kw: 40, fuse_up_to_a: 63, cycles: [2m, 12m]}
  - {code: C12a, clause: 3.1.3, voltage: low, power_up_to_kw: 40, fuse_up_to_a: 63, cycles: [2m, 12m], calendar: seasonal_peaks, single_zone_group: C11}
  - {code: C12b, clause: 3.1.3, voltage: low, power_up_to_kw: 40, fuse_up_to_a: 63, cycles: [2m, 12m], calendar: contract_night, single_zone_group: C11}
  - {code: G11, clause: 3.1.9, purpose: household, cycles: [2m, 12m]}
  - {code: G12, clause: 3.1.9, purpose: household, cycles: [2m, 12m], calendar: contract_night, single_zone_group: G11}
  - {code: R, clause: 3.1.10, unmetered: true}

rules:
  - {rule: per_energy, charge: energy, by_zone: true, clause: 4.1.1}
  - {rule: per_month, charge: network_fixed, clause: 5.1.1}
  - {rule: per_energy, charge: network_variable, by_zone: true, plus: [system], clause: 5.1.3}
  - {rule: per_month, charge: subscription, count: whole, per_metering_system: true, clause: 4.2.2}
  - {rule: ordered_power_to_year_end, except_groups: [G11, G12, R], clause: 5.2.5}
  - rule: power_excess
    clause: 5.2.6
    except_groups: [G11, G12, R]
    monitored_groups: [A21, A22, A23, B21, B22, B23, C21, C22a, C22b]  # 3.1.2
    largest: 1
    rate_multiplier: 2
    hourly_profile: false
    whole_kw: true  # 1.7
    register_once_a_month: true
  - rule: reactive_energy
    clause: 5.4.6–5.4.8
    except_groups: [R]
    price: network_variable
    whole_energy_multiplier: 2
    profile_zones: [peak, morning_peak, afternoon_peak]  # 5.4.3
    working_days_only: true
    capacitive_all_day: true  # 5.4.8
  - {rule: midday_night_hours, groups: [C12b, G12], hours: 2, between: 11-17, clause: 3.2.5}  # The valley's hours are not printed.
  - {rule: losses, percent: 3, reactive_percent: 10, except_groups: [R], clause: 3.3.5–3.3.6}
  - {rule: unmetered_use, groups: [R], least_load_factor: 0.5, clause: 3.1.10; 4.1.2}
  - {rule: summing_meter, factor: 1.3, groups: [A21, A22, A23], clause: 5.3.5}
  - {rule: reliability, clause: 5.3.1–5.3.2}

  - {rule: connection_fee, when: {outside_plan: true}, method: agreed, clause: 8.1.2}
  - {rule: connection_fee, when: {connection_group: II, purpose: [micro_installation, renewable, cogeneration, source]}, method: agreed, clause: 8.2.2}
  - {rule: connection_fee, when: {connection_group: II}, method: outlay, share: 0.25, clause: 8.2.1}
  - {rule: connection_fee, when: {connection_group: III, additional: true}, method: agreed, clause: 8.3.2}
  - {rule: connection_fee, when: {connection_group: III}, method: outlay, share: 0.25, clause: 8.3.1}
  - {rule: connection_fee, when: {connection_group: [IV, V], additional: true}, method: agreed, clause: 8.4.4}
  - {rule: connection_fee, when: {connection_group: [IV, V], to_three_phases: true, line: overhead}, method: rate_as_new, free_length_m: 30, clause: 8.4.7}
  - {rule: connection_fee, when: {connection_group: [IV, V], work: rebuild}, method: outlay, clause: 8.4.6}
  - {rule: connection_fee, when: {connection_group: [IV, V], work: increase}, method: rate, clause: 8.4.5}
  - {rule: connection_fee, when: {connection_group: [IV, V], work: new}, method: rate, free_length_m: 30, clause: 8.4.1}
  - {rule: connection_fee, when: {connection_group: VI}, method: agreed, clause: 8.5.1}
  - {rule: own_documentation, percent: 10, clause: 8.6}

  - {rule: service, code: disconnection, name: Przerwanie i wznowienie dostaw, clause: 9.1 lp. 1}
  - {rule: service, code: temporary_removal, name: Czasowe odłączenie z demontażem licznika, clause: 9.1 lp. 2}
  - {rule: service, code: meter_check, name: Sprawdzenie układu pomiarowego, clause: 9.1 lp. 3}
  - {rule: service, code: laboratory_check, name: Badanie licznika w laboratorium, free_if: fault, clause: 9.1 lp. 4}
  - {rule: service, code: emergency, name: Pogotowie techniczne, clause: 9.1 lp. 5}
  - {rule: service, code: other, name: Inna usługa według umowy, price: cost, clause: 9.2}

  - {rule: illegal_consumption, offences: [no_contract], quantity: fuse, multiplier: 5, single_zone: true, market_price: false, charges: [energy, network_variable, network_fixed, subscription], clause: 7.2}
  - {rule: illegal_consumption, offences: [bypass, tampering], quantity: proven, multiplier: 2, market_price: false, charges: [energy, network_variable, network_fixed, subscription], clause: 7.3}
  - {rule: illegal_consumption, offences: [bypass], quantity: fuse, multiplier: 2, single_zone: true, market_price: false, charges: [energy, network_variable, network_fixed, subscription], clause: 7.4}
  - {rule: illegal_consumption, offences: [tampering], quantity: metering, multiplier: 2, single_zone: true, market_price: false, charges: [energy, network_variable, network_fixed, subscription], clause: 7.5}
  - {rule: service, side_fee: true, code: meter_replacement, name: Wymiana uszkodzonego licznika, price: cost, multiplier: 2, self_reported_percent: 50, clause: 7.7}
  - {rule: service, side_fee: true, code: broken_seals, name: Kontrola układu i nowe plomby, self_reported_percent: 50, clause: 7.8}
  - {rule: service, side_fee: true, code: legalisation, name: Ponowna legalizacja, self_reported_percent: 50, clause: 7.9}
  - {rule: service, side_fee: true, code: power_seal, name: Plomba na wskaźniku mocy, price: power, multiplier: 1.5, self_reported_percent: 50, clause: 7.10}

  # The formulas are in a regulation that the tariff only cites; today's stand in for them.
  - {rule: voltage_bonification, unconfirmed: true, clause: 6.1}
  - {rule: outage_bonification, unconfirmed: true, clause: 6.1}
  - {rule: service_standards, clause: 6.2}

  - {rule: group_change, clause: 3.1.5}
  - {rule: connection_groups, small_up_to_a: 63, clause: 8.1.1}
  - {rule: power_order, may_vary_by_month: false, order_by_end_of_month: 10, except_groups: [G11, G12, R], clause: 5.2.1–5.2.2}
  - {rule: faulty_meter, clause: 3.3.7–3.3.8}

rates:  # In tables 10.1 to 10.5 an empty cell continues the one to its left.
  - {charge: energy, zone: all_day, unit: MWh, clause: 10.1, values: {A21: 146.22}}
  - {charge: energy, zone: peak, unit: MWh, clause: 10.1, values: {A22: 225.00}}
  - {charge: energy, zone: off_peak, unit: MWh, clause: 10.1, values: {A22: 105.64}}
  - {charge: energy, zone: morning_peak, when: {season: summer}, unit: MWh, clause: 10.1, values: {A23: 170.00}}
  - {charge: energy, zone: morning_peak, when: {season: winter}, unit: MWh, clause: 10.1, values: {A23: 170.37}}
  - {charge: energy, zone: afternoon_peak, when: {season: summer}, unit: MWh, clause: 10.1, values: {A23: 280.00}}
  - {charge: energy, zone: afternoon_peak, when: {season: winter}, unit: MWh, clause: 10.1, values: {A23: 280.38}}
  - {charge: energy, zone: rest, when: {season: summer}, unit: MWh, clause: 10.1, values: {A23: 90.44}}
  - {charge: energy, zone: rest, when: {season: winter}, unit: MWh, clause: 10.1, values: {A23: 90.60}}
  - {charge: network_variable, zone: all_day, unit: MWh, clause: 10.1, values: {A21: 62.54}}
  - {charge: network_variable, zone: peak, unit: MWh, clause: 10.1, values: {A22: 100.58}}
  - {charge: network_variable, zone: off_peak, unit: MWh, clause: 10.1, values: {A22: 47.22}}
  - {charge: network_variable, zone: morning_peak, when: {season: summer}, unit: MWh, clause: 10.1, values: {A23: 35.32}}
  - {charge: network_variable, zone: morning_peak, when: {season: winter}, unit: MWh, clause: 10.1, values: {A23: 36.21}}
  - {charge: network_variable, zone: afternoon_peak, when: {season: summer}, unit: MWh, clause: 10.1, values: {A23: 40.75}}
  - {charge: network_variable, zone: afternoon_peak, when: {season: winter}, unit: MWh, clause: 10.1, values: {A23: 41.98}}
  - {charge: network_variable, zone: rest, when: {season: summer}, unit: MWh, clause: 10.1, values: {A23: 29.28}}
  - {charge: network_variable, zone: rest, when: {season: winter}, unit: MWh, clause: 10.1, values: {A23: 29.77}}
  - {charge: system, unit: MWh, clause: 10.1, values: {A23: 49.17, A22: 49.17, A21: 49.17}}
  - {charge: network_fixed, unit: kW-month, clause: 10.1, values: {A23: 9.89, A22: 9.89, A21: 9.89}}
  - {charge: subscription, unit: month, clause: 10.1, values: {A23: 125.99, A22: 111.83, A21: 127.47}}

  - {charge: energy, zone: all_day, unit: MWh, clause: 10.2, values: {B21: 148.43, B11: 150.34}}
  - {charge: energy, zone: peak, unit: MWh, clause: 10.2, values: {B22: 229.47}}
  - {charge: energy, zone: off_peak, unit: MWh, clause: 10.2, values: {B22: 108.97}}
  - {charge: energy, zone: morning_peak, when: {season: summer}, unit: MWh, clause: 10.2, values: {B23: 170.20}}
  - {charge: energy, zone: morning_peak, when: {season: winter}, unit: MWh, clause: 10.2, values: {B23: 171.21}}
  - {charge: energy, zone: afternoon_peak, when: {season: summer}, unit: MWh, clause: 10.2, values: {B23: 280.00}}
  - {charge: energy, zone: afternoon_peak, when: {season: winter}, unit: MWh, clause: 10.2, values: {B23: 281.34}}
  - {charge: energy, zone: rest, when: {season: summer}, unit: MWh, clause: 10.2, values: {B23: 91.41}}
  - {charge: energy, zone: rest, when: {season: winter}, unit: MWh, clause: 10.2, values: {B23: 91.82}}
  - {charge: network_variable, zone: all_day, unit: MWh, clause: 10.2, values: {B21: 97.99, B11: 88.06}}
  - {charge: network_variable, zone: peak, unit: MWh, clause: 10.2, values: {B22: 110.35}}
  - {charge: network_variable, zone: off_peak, unit: MWh, clause: 10.2, values: {B22: 52.40}}
  - {charge: network_variable, zone: morning_peak, when: {season: summer}, unit: MWh, clause: 10.2, values: {B23: 55.50}}
  - {charge: network_variable, zone: morning_peak, when: {season: winter}, unit: MWh, clause: 10.2, values: {B23: 57.69}}
  - {charge: network_variable, zone: afternoon_peak, when: {season: summer}, unit: MWh, clause: 10.2, values: {B23: 70.47}}
  - {charge: network_variable, zone: afternoon_peak, when: {season: winter}, unit: MWh, clause: 10.2, values: {B23: 72.66}}
  - {charge: network_variable, zone: rest, when: {season: summer}, unit: MWh, clause: 10.2, values: {B23: 38.71}}
  - {charge: network_variable, zone: rest, when: {season: winter}, unit: MWh, clause: 10.2, values: {B23: 40.91}}
  - {charge: system, unit: MWh, clause: 10.2, values: {B23: 49.17, B22: 49.17, B21: 49.17, B11: 49.17}}
  - {charge: network_fixed, unit: kW-month, clause: 10.2, values: {B23: 9.94, B22: 9.94, B21: 9.94, B11: 4.04}}
  - {charge: subscription, unit: month, clause: 10.2, values: {B23: 124.71, B22: 113.38, B21: 95.24, B11: 38.09}}

  - {charge: energy, zone: all_day, unit: kWh, clause: 10.3, values: {C21: 0.1507}}
  - {charge: energy, zone: peak, unit: kWh, clause: 10.3, values: {C22a: 0.2300}}
  - {charge: energy, zone: off_peak, unit: kWh, clause: 10.3, values: {C22a: 0.1135}}
  - {charge: energy, zone: day, unit: kWh, clause: 10.3, values: {C22b: 0.1900}}
  - {charge: energy, zone: night, unit: kWh, clause: 10.3, values: {C22b: 0.1002}}
  - {charge: network_variable, zone: all_day, unit: kWh, clause: 10.3, values: {C21: 0.1482}}
  - {charge: network_variable, zone: peak, unit: kWh, clause: 10.3, values: {C22a: 0.2429}}
  - {charge: network_variable, zone: off_peak, unit: kWh, clause: 10.3, values: {C22a: 0.1206}}
  - {charge: network_variable, zone: day, unit: kWh, clause: 10.3, values: {C22b: 0.1483}}
  - {charge: network_variable, zone: night, unit: kWh, clause: 10.3, values: {C22b: 0.0448}}
  - {charge: system, unit: kWh, clause: 10.3, values: {C21: 0.0492, C22a: 0.0492, C22b: 0.0492}}
  - {charge: network_fixed, unit: kW-month, clause: 10.3, values: {C21: 15.60, C22a: 16.82, C22b: 16.82}}
  - {charge: subscription, unit: month, clause: 10.3, values: {C21: 22.61, C22a: 24.12, C22b: 24.12}}

  - {charge: energy, zone: all_day, unit: kWh, clause: 10.4, values: {C11: 0.1666, R: 0.1470}}
  - {charge: energy, zone: peak, unit: kWh, clause: 10.4, values: {C12a: 0.2397}}
  - {charge: energy, zone: off_peak, unit: kWh, clause: 10.4, values: {C12a: 0.1200}}
  - {charge: energy, zone: day, unit: kWh, clause: 10.4, values: {C12b: 0.2046}}
  - {charge: energy, zone: night, unit: kWh, clause: 10.4, values: {C12b: 0.1155}}
  - {charge: network_variable, zone: all_day, unit: kWh, clause: 10.4, values: {C11: 0.1910, R: 0.0917}}
  - {charge: network_variable, zone: peak, unit: kWh, clause: 10.4, values: {C12a: 0.2077}}
  - {charge: network_variable, zone: off_peak, unit: kWh, clause: 10.4, values: {C12a: 0.1040}}
  - {charge: network_variable, zone: day, unit: kWh, clause: 10.4, values: {C12b: 0.1992}}
  - {charge: network_variable, zone: night, unit: kWh, clause: 10.4, values: {C12b: 0.0660}}
  - {charge: system, unit: kWh, clause: 10.4, values: {C11: 0.0492, C12a: 0.0492, C12b: 0.0492, R: 0.0492}}
  - {charge: network_fixed, unit: kW-month, clause: 10.4, values: {C11: 1.96, C12a: 1.96, R: 2.27}}
  - {charge: subscription, unit: month, clause: 10.4, values: {C11: 4.45, C12a: 5.12, C12b: 5.12, R: 4.52}}
  - {charge: network_fixed, group: C12b, value: 2.27, unit: kW-month, clause: 10.4, unconfirmed: true, note: Układ scalonych komórek jest niepewny.}

  - {charge: energy, zone: all_day, unit: kWh, clause: 10.5, values: {G11: 0.1550}}
  - {charge: energy, zone: day, unit: kWh, clause: 10.5, values: {G12: 0.1650}}
  - {charge: energy, zone: night, unit: kWh, clause: 10.5, values: {G12: 0.1150}}
  - {charge: network_variable, zone: all_day, unit: kWh, clause: 10.5, values: {G11: 0.1446}}
  - {charge: network_variable, zone: day, unit: kWh, clause: 10.5, values: {G12: 0.1785}}
  - {charge: network_variable, zone: night, unit: kWh, clause: 10.5, values: {G12: 0.0126}}
  - {charge: system, unit: kWh, clause: 10.5, values: {G11: 0.0492, G12: 0.0492}}
  - {charge: subscription, unit: month, clause: 10.5, values: {G11: 1.48, G12: 1.71}}
  - {charge: network_fixed, when: {metering: direct, phases: 1}, unit: month, clause: 10.5, values: {G11: 0.86, G12: 3.28}}
  - {charge: network_fixed, when: {metering: direct, phases: 3}, unit: month, clause: 10.5, values: {G11: 2.22, G12: 5.16}}
  - {charge: network_fixed, when: {metering: [semi_indirect, indirect]}, unit: month, clause: 10.5, values: {G11: 28.70, G12: 34.52}}

  - {charge: cogeneration_purchase, when: {voltage: high}, value: 7.04, unit: MWh, clause: 10.6}
  - {charge: cogeneration_purchase, when: {voltage: medium}, value: 17.37, unit: MWh, clause: 10.6}

  - {charge: connection, value: 65.00, unit: kW, gross: false, clause: 8.4.2}
  - {charge: connection_length, when: {line: overhead}, value: 25, unit: m, gross: false, clause: 8.4.2}
  - {charge: connection_length, when: {line: cable}, value: 33, unit: m, gross: false, clause: 8.4.2}

  - {charge: reconnection, when: {place: network}, value: 75.00, unit: each, clause: 7.6}
  - {charge: reconnection, when: {place: premises}, value: 82.00, unit: each, clause: 7.6}

  - {charge: service, when: {service: disconnection}, value: 100.00, unit: each, clause: 9.1 lp. 1}
  - {charge: service, when: {service: temporary_removal}, value: 170.00, unit: each, clause: 9.1 lp. 2}
  - {charge: service, when: {service: meter_check}, value: 100.00, unit: each, clause: 9.1 lp. 3}
  - {charge: service, when: {service: laboratory_check}, value: 160.00, unit: each, clause: 9.1 lp. 4}
  - {charge: service, when: {service: emergency}, value: 75.00, unit: each, clause: 9.1 lp. 5}
  - {charge: service, when: {service: broken_seals, metering: direct, power_indicator: false}, value: 140.00, unit: each, clause: 7.8}
  - {charge: service, when: {service: broken_seals, metering: direct, power_indicator: true}, value: 160.00, unit: each, clause: 7.8}
  - {charge: service, when: {service: broken_seals, metering: semi_indirect}, value: 200.00, unit: each, clause: 7.8}
  - {charge: service, when: {service: broken_seals, metering: indirect}, value: 300.00, unit: each, clause: 7.8}
  - {charge: service, when: {service: legalisation, phases: 1}, value: 100.00, unit: each, clause: 7.9}
  - {charge: service, when: {service: legalisation, phases: 3, power_indicator: false}, value: 150.00, unit: each, clause: 7.9}
  - {charge: service, when: {service: legalisation, phases: 3, power_indicator: true, meter_zones: 1}, value: 250.00, unit: each, clause: 7.9}
  - {charge: service, when: {service: legalisation, phases: 3, power_indicator: true, meter_zones: 2}, value: 300.00, unit: each, clause: 7.9}
  - {charge: service, when: {service: legalisation, phases: 3, power_indicator: true, meter_zones: 3}, value: 350.00, unit: each, clause: 7.9}

  - {charge: bonification, when: {ground: voltage}, value: 0.12, unit: hour, clause: 6.1}
  - {charge: bonification, when: {ground: complaint_refused}, value: 13.71, unit: each, clause: 6.2 a}
  - {charge: bonification, when: {ground: repair_delayed}, value: 68.56, unit: each, clause: 6.2 b}
  - {charge: bonification, when: {ground: restoration_time_withheld}, value: 6.86, unit: each, clause: 6.2 c}
  - {charge: bonification, when: {ground: outage_notice_low}, value: 3.71, unit: each, clause: 6.2 d, unconfirmed: true, note: "Wydrukowano 3,71; prawdopodobnie chodzi o 13,71."}
  - {charge: bonification, when: {ground: outage_notice_high}, value: 137.12, unit: each, clause: 6.2 e}
  - {charge: bonification, when: {ground: protection_notice}, value: 68.56, unit: each, clause: 6.2 f}
  - {charge: bonification, when: {ground: adaptation_notice_low}, value: 68.56, unit: each, clause: 6.2 g}
  - {charge: bonification, when: {ground: adaptation_notice_high}, value: 137.12, unit: each, clause: 6.2 h}
  - {charge: bonification, when: {ground: safety_work_refused}, value: 68.56, unit: each, clause: 6.2 i}
  - {charge: bonification, when: {ground: tariff_information_withheld}, value: 6.86, unit: each, clause: 6.2 j}
  - {charge: bonification, when: {ground: late_answer}, value: 2.06, unit: day, clause: 6.2 k}
