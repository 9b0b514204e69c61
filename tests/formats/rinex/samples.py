"""Small RINEX files, typed from the format's tables and not by our writer."""

START_S = 2176 * 604_800.0 + 282_600.0  # 2021-09-22 06:30


def labelled(text, label):
    return f"{text:60}{label}\n"


def type_lines(types, version=3, system="G"):
    if version == 2:
        first, width, each, label = f"{len(types):6d}", 6, 9, "# / TYPES OF OBSERV"
    else:
        first, width, each, label = f"{system}{len(types):5d}", 4, 13, "SYS / # / OBS TYPES"
    rows = [
        "".join(name.rjust(width) for name in types[at : at + each])
        for at in range(0, len(types), each)
    ]
    return "".join(
        labelled(("      " if index else first) + row, label) for index, row in enumerate(rows)
    )


def header(types=("C1C", "L1C"), *lines, version=3):
    first = labelled(f"{version:9.2f}{'':11}OBSERVATION DATA    M", "RINEX VERSION / TYPE")
    return first + type_lines(types, version) + "".join(lines) + labelled("", "END OF HEADER")


def fields(values):
    """None is a blank field, and a pair is a value and its loss-of-lock digit."""
    pairs = [value if isinstance(value, tuple) else (value, " ") for value in values]
    return [" " * 16 if value is None else f"{value:14.3f}{digit}7" for value, digit in pairs]


def epoch(second, records=None, flag=0, date="2021 09 22 06 30"):
    records = {"G05": (2e7 + second, 1e8)} if records is None else records
    lines = [f"{name}{''.join(fields(values))}".rstrip() for name, values in records.items()]
    return "\n".join([f"> {date}{second:11.7f}  {flag}{len(records):3d}", *lines, ""])


def epoch_2(second, records, flag=0, date="21  9 22  6 30"):
    names = "".join(records)
    listed = f"\n{'':32}".join(names[at : at + 36] for at in range(0, len(names), 36))
    lines = [
        "".join(fields(values)[at : at + 5]).rstrip()
        for values in records.values()
        for at in range(0, len(values), 5)
    ]
    return "\n".join([f" {date}{second:11.7f}  {flag}{len(records):3d}{listed}", *lines, ""])


def event(lines, flag=4, version=3):
    start = " " * 28 if version == 2 else ">" + " " * 30
    return f"{start}{flag}{len(lines.splitlines()):3d}\n{lines}"


def navigation_header(version=3, kind="N"):
    first = labelled(f"{version:9.2f}{'':11}{kind}", "RINEX VERSION / TYPE")
    return first + labelled("", "END OF HEADER")


def navigation_record(
    start="G05 2021 09 22 08 00 00",
    toe_s=288_000,
    week=2176,
    sqrt_a=5153.5,
    *,
    af0=1e-4,
    iod=34,
    codes=1,
    status=(2, 0, -1e-8, 290),
    sent_s=None,
):
    rows = [
        (af0, 2e-12, 0),
        (iod, 84.5, 5e-9, 1.03),
        (4e-6, 0.0035, 6e-6, sqrt_a),
        (toe_s, 3e-8, 0.06, -7e-8),
        (0.94, 251.9, -3.05, -8e-9),
        (5e-11, codes, week, 0),
        status,
        (toe_s - 7200 if sent_s is None else sent_s, 4),
    ]
    lines = ["".join(f"{value:19.12E}" for value in row).replace("E", "D") for row in rows]
    return start + ("\n" + " " * (len(start) - 19)).join(lines) + "\n"


def galileo_record(sources=517, af0=1e-4, health=0, sisa_m=3.12):
    """517 is I/NAV and 258 F/NAV. The group delays are 1 ns to E5a and 2 ns to E5b."""
    return navigation_record(
        "E11 2021 09 22 08 00 00",
        sqrt_a=5440.6,
        af0=af0,
        iod=700,
        codes=sources,
        status=(sisa_m, health, 1e-9, 2e-9),
        sent_s=288_700,
    )


YUMA = """\
******** Week 38 almanac for PRN-07 ********
ID:                         07
Health:                     000
Eccentricity:               0.1000000000E-001
Time of Applicability(s):  503808.0000
Orbital Inclination(rad):   0.9738937226
Rate of Right Ascen(r/s):  -0.7853981634E-008
SQRT(A)  (m 1/2):           5153.500000
Right Ascen at Week(rad):  -0.1570796327E+001
Argument of Perigee(rad):   0.785398163
Mean Anom(rad):             0.2356194490E+001
Af0(s):                    -0.2500000000E-003
Af1(s/s):                   0.0000000000E+000
week:                        38
"""
SEM = """\
1  CURRENT.ALM
 38 503808

7
48
0
 0.10000000000000E-0001  0.10000000000000E-0001 -0.25000000000000E-0008
 0.51535000000000E+0004 -0.50000000000000E+0000  0.25000000000000E+0000
 0.75000000000000E+0000 -0.25000000000000E-0003  0.00000000000000E+0000
0
9
"""
