"""An invented airport in each format. Runway 09 runs east, with its threshold displaced 300 m."""

import pymap3d

END, LENGTH_M, DISPLACED_M = (40.0, -74.0), 3000.0, 300.0


def along(east_m):
    return tuple(map(float, pymap3d.enu2geodetic(east_m, 0.0, 0.0, *END, 0.0)[:2]))


def sexagesimal(place):
    latitude, longitude = (round(abs(each) * 360_000) for each in place)
    digits = [
        each // 360_000 * 10**6 + each // 6000 % 60 * 10**4 + each % 6000
        for each in (latitude, longitude)
    ]
    return f"N{digits[0]:08d}", f"W{digits[1]:09d}"


THRESHOLD, FAR_END = along(DISPLACED_M), along(LENGTH_M)
_NEAR, _FAR = sexagesimal(THRESHOLD), sexagesimal(FAR_END)

GLS = """I
1200 Version
15  40.005 -73.98 150 21083 80 295090.002 G09A ZZZZ ZZ 09 GLS
15  40.005 -73.98 150 21494 80 310270.023 G27A ZZZZ ZZ 27 GLS
"""
SBAS = "16 {:.9f} {:.9f} 110 56789 55.0 300090.002 R09 ZZZZ ZZ 09 LPV\n".format(*THRESHOLD)
ILS = "6 40.001 -73.993 112 11030 10 300090.002 IZZ ZZZZ ZZ 09 GS\n"
APT_DAT = """I
1100 Generated

1 900 0 0 YYYY Another
100 45 1 0 0.25 0 2 1 09 10.0 20.0 0 0 3 0 0 0 27 10.0 20.03 0 0 3 0 0 0

1    200 0 0 XZZ01 Invented
1302 icao_code ZZZZ
100 45 1 0 0.25 0 2 1 9 40.0 -074.0 300.00 60 3 0 0 0 27 {:.8f} {:.8f} 0.00 0 3 0 0 0
102 H1 40.01 -74.01 0 20 20 1 0 0 0.25 0

17 10 0 0 XXXX A heliport
100 45 1 0 0.25 0 2 1 18 30.0 20.0 0 0 3 0 0 0 36 29.97 20.0 0 0 3 0 0 0
99
""".format(*FAR_END)
_COLUMNS = "ident latitude_deg longitude_deg elevation_ft heading_degT displaced_threshold_ft"
RUNWAYS_CSV = (
    "id,airport_ident,length_ft,closed,"
    + ",".join(f"{end}_{name}" for end in ("le", "he") for name in _COLUMNS.split())
    + '\n1,"ZZZZ",9843,1,"9",41.0,-74.0,100,90,,"27",41.0,-73.9,100,270,'
    + '\n2,"ZZZZ",9843,0,"9",40.0,-74.0,100,90,984.25,"27",{:.8f},{:.8f},200,270,'.format(*FAR_END)
    + '\n3,"ZZZZ",50,0,"H1",,,,,,,,,,,\n'
)
ARINC_424 = "".join(
    f"SUSAP ZZZZZZGRW{name}    0098430900 {''.join(place)}{'':15}{rest}".ljust(132) + "\n"
    for name, place, rest in (("09", _NEAR, "00110098455150"), ("27", _FAR, "00200000050150"))
)
CIFP = (
    f"RWY:RW09 ,+0100,      ,00110, ,IZZ ,1, 55;{','.join(_NEAR)},0984;\n"
    f"RWY:RW27 ,-0100,      ,00200, ,    , ,   ;{','.join(_FAR)},0000;\n"
)
