# The usual groups. Hours differ between distributors, so the clerk is shown them and may change them.
calendars:
  - code: day_and_night
    clause: 2.2
    otherwise: night
    windows:
      - {zone: day, hours: "6-13, 15-22"}
  - code: weekends
    clause: 2.2
    otherwise: night
    windows:
      - {zone: day, hours: "6-13, 15-22", days: working}
  - code: sundays
    clause: 2.2
    otherwise: night
    windows:
      - {zone: day, hours: 5-1, days: [monday, tuesday, wednesday, thursday, friday, saturday]}
      - {zone: night, hours: 0-24, days: holiday}
  - code: three_zones
    clause: 2.2
    days_off: unless_contract
    otherwise: rest
    windows:
      - {zone: morning_peak, hours: 7-13, days: working}
      - {zone: afternoon_peak, hours: 19-22, days: working, months: [4, 5, 6, 7, 8, 9]}
      - {zone: afternoon_peak, hours: 16-21, days: working, months: [10, 11, 12, 1, 2, 3]}
  - code: seasonal_peaks
    clause: 2.2
    otherwise: off_peak
    windows:
      - {zone: peak, hours: "8-11, 20-21", months: [4, 5, 6, 7, 8, 9]}
      - {zone: peak, hours: "8-11, 17-21", months: [10, 11, 12, 1, 2, 3]}
  - code: monthly_peaks
    clause: 2.2
    otherwise: off_peak
    windows:
      - {zone: peak, hours: "8-11, 16-21", months: [1, 2, 11, 12]}
      - {zone: peak, hours: "8-11, 18-21", months: [3, 10]}
      - {zone: peak, hours: "8-11, 19-21", months: [4, 9]}
      - {zone: peak, hours: "8-11, 20-21", months: [5, 6, 7, 8]}
  - code: long_day
    clause: 2.2
    otherwise: night
    windows:
      - {zone: day, hours: 6-21}

groups:
  - {code: G11, clause: 2.1, purpose: household}
  - {code: G12, clause: 2.1, purpose: household, calendar: day_and_night, single_zone_group: G11}
  - {code: G12w, clause: 2.1, purpose: household, calendar: weekends, single_zone_group: G11}
  - {code: G12n, clause: 2.1, purpose: household, calendar: sundays, single_zone_group: G11}
  - {code: G13, clause: 2.1, purpose: household, calendar: three_zones, single_zone_group: G11}
  - {code: C11, clause: 2.1, voltage: low, power_up_to_kw: 40, fuse_up_to_a: 63}
  - {code: C12a, clause: 2.1, voltage: low, power_up_to_kw: 40, fuse_up_to_a: 63, calendar: seasonal_peaks, single_zone_group: C11}
  - {code: C12b, clause: 2.1, voltage: low, power_up_to_kw: 40, fuse_up_to_a: 63, calendar: day_and_night, single_zone_group: C11}
  - {code: C11em, clause: 2.1, voltage: low, power_up_to_kw: 40, fuse_up_to_a: 63, purpose: public_charging}
  - {code: C11s, clause: 2.1, voltage: low, power_up_to_kw: 40, fuse_up_to_a: 63, purpose: fire_service}
  - {code: C21, clause: 2.1, voltage: low, power_above_kw: 40, or_fuse_above_a: 63}
  - {code: C22a, clause: 2.1, voltage: low, power_above_kw: 40, or_fuse_above_a: 63, calendar: monthly_peaks, single_zone_group: C21}
  - {code: C22b, clause: 2.1, voltage: low, power_above_kw: 40, or_fuse_above_a: 63, calendar: long_day, single_zone_group: C21}
  - {code: C21em, clause: 2.1, voltage: low, power_above_kw: 40, or_fuse_above_a: 63, purpose: public_charging}
  - {code: B21, clause: 2.1, voltage: medium, power_above_kw: 40}
  - {code: B22, clause: 2.1, voltage: medium, power_above_kw: 40, calendar: monthly_peaks, single_zone_group: B21}
  - {code: B23, clause: 2.1, voltage: medium, power_above_kw: 40, calendar: three_zones, single_zone_group: B21}
  - {code: B21em, clause: 2.1, voltage: medium, power_above_kw: 40, purpose: public_charging}
  - {code: R, clause: 2.1, unmetered: true}
