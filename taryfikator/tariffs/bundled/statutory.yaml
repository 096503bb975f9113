format: 1
figures:
  - {charge: vat, valid_to: 2010-12-31, value: 22, unit: percent, clause: Ustawa o VAT, unconfirmed: true}
  - {charge: vat, valid_from: 2011-01-01, value: 23, unit: percent, clause: Ustawa o VAT}
  - {charge: vat, when: {supply: electricity}, valid_from: 2022-01-01, valid_to: 2022-12-31, value: 5, unit: percent, clause: Ustawa o VAT (tarcza antyinflacyjna)}

  - {charge: excise, valid_to: 2002-03-25, value: 0, unit: MWh, clause: Przed wprowadzeniem akcyzy na energię}
  - {charge: excise, valid_from: 2002-03-26, valid_to: 2018-12-31, value: 20, unit: MWh, clause: Przepisy o podatku akcyzowym, unconfirmed: true}
  - {charge: excise, valid_from: 2019-01-01, value: 5, unit: MWh, clause: Ustawa o podatku akcyzowym}
  - {charge: excise, when: {household: true}, valid_from: 2022-01-01, valid_to: 2022-12-31, value: 0, unit: MWh, clause: Ustawa o podatku akcyzowym}
  - {charge: excise, when: {household: false}, valid_from: 2022-01-01, valid_to: 2022-12-31, value: 4.60, unit: MWh, clause: Ustawa o podatku akcyzowym}

  # A year's price is announced by the next 31 March, and serves for twelve months from 1 April.
  - {charge: market_price, valid_from: 2007-04-01, valid_to: 2008-03-31, value: 119.70, unit: MWh, clause: Informacja Prezesa URE za 2006 r., unconfirmed: true}
  - {charge: market_price, valid_from: 2008-04-01, valid_to: 2009-03-31, value: 128.80, unit: MWh, clause: Informacja Prezesa URE za 2007 r., unconfirmed: true}
  - {charge: market_price, valid_from: 2009-04-01, valid_to: 2010-03-31, value: 155.44, unit: MWh, clause: Informacja Prezesa URE za 2008 r.}
  - {charge: market_price, valid_from: 2023-04-01, valid_to: 2024-03-31, value: 523.71, unit: MWh, clause: Informacja Prezesa URE za 2022 r., unconfirmed: true}
  - {charge: market_price, valid_from: 2024-04-01, valid_to: 2025-03-31, value: 759.29, unit: MWh, clause: Informacja Prezesa URE za 2023 r.}
  - {charge: market_price, valid_from: 2025-04-01, valid_to: 2026-03-31, value: 518.81, unit: MWh, clause: Informacja Prezesa URE za 2024 r., unconfirmed: true}

  # A year's wage serves the tariffs that are approved in the following year.
  - {charge: average_wage, valid_from: 2008-01-01, valid_to: 2008-12-31, value: 2691.03, unit: PLN, clause: Komunikat Prezesa GUS za 2007 r.}
  - {charge: average_wage, valid_from: 2014-01-01, valid_to: 2014-12-31, value: 3650.06, unit: PLN, clause: Komunikat Prezesa GUS za 2013 r., unconfirmed: true}
  - {charge: average_wage, valid_from: 2024-01-01, valid_to: 2024-12-31, value: 7155.48, unit: PLN, clause: Komunikat Prezesa GUS za 2023 r.}
  - {charge: average_wage, valid_from: 2025-01-01, valid_to: 2025-12-31, value: 8181.72, unit: PLN, clause: Komunikat Prezesa GUS za 2024 r.}
  - {charge: average_wage, valid_from: 2026-01-01, valid_to: 2026-12-31, value: 8903.56, unit: PLN, clause: Komunikat Prezesa GUS za 2025 r.}

  - {charge: renewables, valid_from: 2026-01-01, valid_to: 2026-12-31, value: 7.30, unit: MWh, clause: stawka URE 2026}
  - {charge: cogeneration, valid_from: 2026-01-01, valid_to: 2026-12-31, value: 3.00, unit: MWh, clause: rozporządzenie 2026}
  - {charge: capacity, when: {basis: energy}, valid_from: 2026-01-01, valid_to: 2026-12-31, value: 0.2194, unit: kWh, clause: stawka URE 2026}
  - {charge: capacity, when: {basis: monthly, annual_kwh: {below: 500}}, valid_from: 2026-01-01, valid_to: 2026-12-31, value: 4.29, unit: month, clause: stawka URE 2026}
  - {charge: capacity, when: {basis: monthly, annual_kwh: {from: 500, up_to: 1200}}, valid_from: 2026-01-01, valid_to: 2026-12-31, value: 10.31, unit: month, clause: stawka URE 2026}
  - {charge: capacity, when: {basis: monthly, annual_kwh: {above: 1200, up_to: 2800}}, valid_from: 2026-01-01, valid_to: 2026-12-31, value: 17.18, unit: month, clause: stawka URE 2026}
  - {charge: capacity, when: {basis: monthly, annual_kwh: {above: 2800}}, valid_from: 2026-01-01, valid_to: 2026-12-31, value: 24.05, unit: month, clause: stawka URE 2026}
  - {charge: quality, valid_from: 2026-01-01, valid_to: 2026-01-31, value: 0.0331, unit: kWh, clause: taryfa OSP 2026}
  - {charge: quality, valid_from: 2026-02-01, valid_to: 2026-12-31, value: 0.0332, unit: kWh, clause: taryfa OSP 2026}
  - {charge: quality, when: {voltage: [medium, high]}, valid_from: 2026-01-01, valid_to: 2026-01-31, value: 33.06, unit: MWh, clause: taryfa OSP 2026, unconfirmed: true}
  - {charge: quality, when: {voltage: [medium, high]}, valid_from: 2026-02-01, valid_to: 2026-12-31, value: 33.16, unit: MWh, clause: taryfa OSP 2026, unconfirmed: true}
  - {charge: transitional, valid_from: 2026-01-01, value: 0.00, unit: month, clause: Opłata wygasła z końcem 2025 r.}

  # The law. A factor of 1 says that the rule holds on these days.
  - {charge: subscription_ended, valid_from: 2026-10-01, value: 1, unit: factor, clause: "Dz.U. 2026 poz. 1182, § 56 ust. 3"}
  - {charge: subscription_by_days, valid_from: 2026-09-05, value: 1, unit: factor, clause: "Dz.U. 2026 poz. 1182, § 23 ust. 3"}
  - {charge: yearly_levies, value: 1, unit: factor, clause: "Ustawy o OZE, o kogeneracji i o rynku mocy; taryfa OSP"}
  - {charge: quality_zones, valid_from: 2027-01-01, value: 1, unit: factor, clause: "Dz.U. 2026 poz. 1182, § 20 i § 56 ust. 6"}
  - {charge: longest_new_cycle, valid_from: 2026-09-05, value: 2, unit: month, clause: "Dz.U. 2026 poz. 1182, § 39 ust. 3 i § 56 ust. 9"}
  - {charge: longest_cycle, valid_from: 2029-01-01, value: 2, unit: month, clause: "Dz.U. 2026 poz. 1182, § 39 ust. 3 i § 56 ust. 8"}
  - {charge: forecast_notice, valid_from: 2026-09-05, value: 1, unit: factor, clause: "Dz.U. 2026 poz. 1182, § 39 ust. 5–8"}
  - {charge: household_summary, valid_from: 2027-06-30, value: 1, unit: factor, clause: "Prawo energetyczne, art. 5 ust. 6i (Dz.U. 2026 poz. 900)"}
  - {charge: electronic_correspondence, valid_from: 2027-06-30, value: 1, unit: factor, clause: "Prawo energetyczne, art. 3a (Dz.U. 2026 poz. 900)"}
  - {charge: seller_information, valid_from: 2023-05-13, value: 1, unit: factor, clause: "Rozporządzenie systemowe, § 44 (Dz.U. 2025 poz. 919)"}

  # Prosumers. A factor goes by the month in which the energy was fed in.
  - {charge: deposit_factor, valid_to: 2025-01-31, value: 1, unit: factor, clause: "Ustawa o OZE, art. 4c ust. 4"}
  - {charge: deposit_factor, valid_from: 2025-02-01, value: 1.23, unit: factor, clause: "Ustawa o OZE, art. 4c ust. 4"}
  - {charge: deposit_refund_monthly, value: 20, unit: percent, clause: "Ustawa o OZE, art. 4 ust. 11a pkt 1"}
  - {charge: deposit_refund_hourly, value: 30, unit: percent, clause: "Ustawa o OZE, art. 4 ust. 11a pkt 2"}
  - {charge: store_ratio, when: {installed_kw: {up_to: 10}}, value: 0.8, unit: factor, clause: "Ustawa o OZE, art. 4 ust. 1 pkt 2"}
  - {charge: store_ratio, when: {installed_kw: {above: 10}}, value: 0.7, unit: factor, clause: "Ustawa o OZE, art. 4 ust. 1 pkt 1"}

  - {charge: permitted_outage, when: {connection_group: [IV, V], outage: planned, limit: single}, value: 16, unit: hour, clause: Rozporządzenie systemowe}
  - {charge: permitted_outage, when: {connection_group: [IV, V], outage: unplanned, limit: single}, value: 24, unit: hour, clause: Rozporządzenie systemowe}
  - {charge: permitted_outage, when: {connection_group: [IV, V], outage: planned, limit: yearly}, value: 35, unit: hour, clause: Rozporządzenie systemowe}
  - {charge: permitted_outage, when: {connection_group: [IV, V], outage: unplanned, limit: yearly}, value: 48, unit: hour, clause: Rozporządzenie systemowe}

  - {charge: interest, valid_from: 2000-11-01, valid_to: 2001-12-14, value: 30, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2001-12-15, valid_to: 2002-07-24, value: 20, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2002-07-25, valid_to: 2003-01-31, value: 16, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2003-02-01, valid_to: 2003-09-24, value: 13, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2003-09-25, valid_to: 2005-01-09, value: 12.25, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2005-01-10, valid_to: 2005-10-14, value: 13.5, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2005-10-15, valid_to: 2008-12-14, value: 11.5, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2008-12-15, valid_to: 2014-12-22, value: 13, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2014-12-23, valid_to: 2015-12-31, value: 8, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2016-01-01, valid_to: 2020-03-17, value: 7, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2020-03-18, valid_to: 2020-04-08, value: 6.5, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2020-04-09, valid_to: 2020-05-28, value: 6, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2020-05-29, valid_to: 2021-10-06, value: 5.6, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2021-10-07, valid_to: 2021-11-03, value: 6, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2021-11-04, valid_to: 2021-12-08, value: 6.75, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2021-12-09, valid_to: 2022-01-04, value: 7.25, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2022-01-05, valid_to: 2022-02-08, value: 7.75, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2022-02-09, valid_to: 2022-03-08, value: 8.25, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2022-03-09, valid_to: 2022-04-06, value: 9, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2022-04-07, valid_to: 2022-05-05, value: 10, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2022-05-06, valid_to: 2022-06-08, value: 10.75, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2022-06-09, valid_to: 2022-07-07, value: 11.5, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2022-07-08, valid_to: 2022-09-07, value: 12, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2022-09-08, valid_to: 2023-09-06, value: 12.25, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2023-09-07, valid_to: 2023-10-04, value: 11.5, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2023-10-05, valid_to: 2025-05-07, value: 11.25, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2025-05-08, valid_to: 2025-07-02, value: 10.75, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2025-07-03, valid_to: 2025-09-03, value: 10.5, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2025-09-04, valid_to: 2025-10-08, value: 10.25, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2025-10-09, valid_to: 2025-11-05, value: 10, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2025-11-06, valid_to: 2025-12-03, value: 9.75, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2025-12-04, valid_to: 2026-03-04, value: 9.5, unit: percent, clause: Kodeks cywilny art. 481}
  - {charge: interest, valid_from: 2026-03-05, value: 9.25, unit: percent, clause: Kodeks cywilny art. 481}

  - {charge: commercial_interest, valid_from: 2016-01-01, valid_to: 2019-12-31, value: 9.5, unit: percent, clause: Ustawa o opóźnieniach w transakcjach handlowych}
  - {charge: commercial_interest, valid_from: 2020-01-01, valid_to: 2020-06-30, value: 11.5, unit: percent, clause: Ustawa o opóźnieniach w transakcjach handlowych}
  - {charge: commercial_interest, valid_from: 2020-07-01, valid_to: 2021-12-31, value: 10.1, unit: percent, clause: Ustawa o opóźnieniach w transakcjach handlowych}
  - {charge: commercial_interest, valid_from: 2022-01-01, valid_to: 2022-06-30, value: 11.75, unit: percent, clause: Ustawa o opóźnieniach w transakcjach handlowych}
  - {charge: commercial_interest, valid_from: 2022-07-01, valid_to: 2022-12-31, value: 16, unit: percent, clause: Ustawa o opóźnieniach w transakcjach handlowych}
  - {charge: commercial_interest, valid_from: 2023-01-01, valid_to: 2023-12-31, value: 16.75, unit: percent, clause: Ustawa o opóźnieniach w transakcjach handlowych}
  - {charge: commercial_interest, valid_from: 2024-01-01, valid_to: 2025-06-30, value: 15.75, unit: percent, clause: Ustawa o opóźnieniach w transakcjach handlowych}
  - {charge: commercial_interest, valid_from: 2025-07-01, valid_to: 2025-12-31, value: 15.25, unit: percent, clause: Ustawa o opóźnieniach w transakcjach handlowych}
  - {charge: commercial_interest, valid_from: 2026-01-01, valid_to: 2026-06-30, value: 14, unit: percent, clause: Ustawa o opóźnieniach w transakcjach handlowych}
  - {charge: commercial_interest, valid_from: 2026-07-01, valid_to: 2026-12-31, value: 13.75, unit: percent, clause: Ustawa o opóźnieniach w transakcjach handlowych}
