"""A made-up inventory of three structures, written in each form that the NBI is published in."""

import io
import zipfile

import geopandas as gpd
import pandas as pd

HEADER = (
    "STATE_CODE_001,STRUCTURE_NUMBER_008,RECORD_TYPE_005A,COUNTY_CODE_003,FEATURES_DESC_006A,"
    "FACILITY_CARRIED_007,LAT_016,LONG_017,YEAR_BUILT_027,ADT_029,DEGREES_SKEW_034,"
    "STRUCTURE_FLARED_035,SERVICE_ON_042A,STRUCTURE_KIND_043A,STRUCTURE_TYPE_043B,"
    "MAIN_UNIT_SPANS_045,MAX_SPAN_LEN_MT_048,STRUCTURE_LEN_MT_049,DECK_WIDTH_MT_052"
)
ROWS = [
    "47,      0007,1,157,'O'NEIL CREEK   ','I-40 EB ',35090000,090030000,1968,21500,30,0,1,5,02,3,"
    "30.5,76.2,15.2",
    "47,      00A 8,1,157,'DITCH 20', EAST','CAÑADA RD',35103600,089544500,1991,800,99,0,1,1,19,1,"
    "6.1,6.1,0",
    "47,      0009,1,047,'RIVER, NORTH   ','MAIN ST ',35120000,089300000,2005,4000,0,0,5,4,10,2,"
    "61.0,121.9,12.2",
]
DELIMITED = "\r\n".join([HEADER, *ROWS, ""])
EXPECTED = pd.DataFrame(
    {
        "id": ["0007", "0009", "00A 8"],
        "status": ["unmatched", "unmatched", "excluded"],
        "carries": ["I-40 EB", "MAIN ST", "CAÑADA RD"],
        "crosses": ["O'NEIL CREEK", "RIVER, NORTH", "DITCH 20', EAST"],
        "state": ["47"] * 3,
        "county": ["157", "047", "157"],
        "year_built": [1968.0, 2005, 1991],
        "material": [5.0, 4, 1],
        "design": [2.0, 10, 19],
        "spans": [3.0, 2, 1],
        "max_span_m": [30.5, 61.0, 6.1],
        "length_m": [76.2, 121.9, 6.1],
        "width_m": [15.2, 12.2, float("nan")],
        "skew_deg": [30.0, 0, 99],
        "adt": [21500.0, 4000, 800],
        "lon": [-90.05, -89.5, -89.9125],
        "lat": [35.15, 35.2, 35.176667],
    }
)
_PACKED = [("35090000", "090030000"), ("35120000", "089300000"), ("35103600", "089544500")]


def as_frame():
    """The structures under the delimited file's column names."""
    cells = [
        [r.state, r.id, "1", r.county, r.crosses, r.carries, *packed, int(r.year_built), int(r.adt),
         int(r.skew_deg), "0", "1", f"{r.material:.0f}", f"{r.design:02.0f}", int(r.spans),
         r.max_span_m, r.length_m, r.width_m]
        for r, packed in zip(EXPECTED.fillna(0).itertuples(), _PACKED, strict=True)
    ]  # fmt: skip
    return pd.DataFrame(cells, columns=HEADER.split(","))


def as_layer():
    points = gpd.points_from_xy(EXPECTED["lon"], EXPECTED["lat"])
    return gpd.GeoDataFrame(as_frame().assign(id=range(3)), geometry=points, crs=4326)


def fixed_width():
    """Laid out by the widths of the Coding Guide's appendix E, not by the reader's positions."""
    lines = []
    for r, (lat, lon) in zip(EXPECTED.fillna(0).itertuples(), _PACKED, strict=True):
        fields = [
            (3, "474"), (15, r.id.rjust(15)), (9, "131000400"), (2, "04"), (3, r.county), (5, ""),
            (25, r.crosses), (18, r.carries), (25, "SOMEWHERE"), (24, ""), (8, lat), (9, lon),
            (8, ""), (2, "16"), (4, f"{r.year_built:.0f}"), (4, "0200"), (6, f"{r.adt:06.0f}"),
            (10, ""), (2, f"{r.skew_deg:02.0f}"), (17, ""), (2, "15"),
            (3, f"{r.material:.0f}{r.design:02.0f}"), (3, "000"), (3, f"{r.spans:03.0f}"), (7, ""),
            (5, f"{10 * r.max_span_m:05.0f}"), (6, f"{10 * r.length_m:06.0f}"), (10, ""),
            (4, f"{10 * r.width_m:04.0f}"), (190, ""),
        ]  # fmt: skip
        lines.append("".join(text.ljust(width) for width, text in fields))
    return "\r\n".join(lines)


def infobridge():
    feet = (EXPECTED[["max_span_m", "length_m", "width_m"]].fillna(0) / 0.3048).round(3)
    columns = {
        "1 - State Name": "Tennessee",
        "1 - State Code": "47",
        "8 - Structure Number": EXPECTED["id"],
        "3 - County Code": [157, 47, 157],
        "3 - County Name": ["Shelby County", "Fayette County", "Shelby County"],
        "27 - Year Built": EXPECTED["year_built"].astype(int),
        "29 - Average Daily Traffic": EXPECTED["adt"].astype(int),
        "43A - Main Span Material": ["Prestressed Concrete", "Steel Continuous", "Concrete"],
        "43B - Main Span Design": ["Stringer/Multi-beam or Girder", "Truss - Thru", "Culvert"],
        "45 - Number of Spans in Main Unit": EXPECTED["spans"].astype(int),
        "49 - Structure Length (ft.)": feet["length_m"],
        "6A - Features Intersected": EXPECTED["crosses"],
        "7 - Facility Carried By Structure": EXPECTED["carries"],
        "16 - Latitude (decimal)": EXPECTED["lat"],
        "17 - Longitude (decimal)": EXPECTED["lon"],
        "34 - Skew Angle (degrees)": EXPECTED["skew_deg"].astype(int),
        "48 - Length of Maximum Span (ft.)": feet["max_span_m"],
        "52 - Deck Width - Out to Out (ft.)": feet["width_m"],
    }
    return pd.DataFrame(columns, index=range(3)).to_csv(index=False)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def workbook(frame, **options):
    buffer = io.BytesIO()
    frame.to_excel(buffer, index=False, **options)
    return buffer.getvalue()
