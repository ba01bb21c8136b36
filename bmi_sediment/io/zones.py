"""Time zones as dates, headings and cells name them."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

_HOURS_EAST = {
    "z": 0, "ut": 0, "utc": 0, "gmt": 0, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3,
    "msk": 3, "awst": 8, "hkt": 8, "sgt": 8, "jst": 9, "kst": 9, "aest": 10, "aedt": 11, "nzst": 12,
    "nzdt": 13, "edt": -4, "est": -5, "cdt": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8, "akdt": -8,
    "akst": -9, "hst": -10, "acst": 9.5, "wib": 7,
    "日本時間": 9, "日本標準時": 9, "世界時": 0,
}  # fmt: skip
_AMBIGUOUS = "[abcil]st|adt|lt|local(?:[ _]time)?|現地時[間刻]|地方時"
_REGION = r"(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)(?:/[A-Za-z_]+)+"
_OFFSET = re.compile(r"(?:utc?|gmt|z)? ?([-+]?)(\d\d?)(?::?([0-5]\d)|(\.\d+))?", re.IGNORECASE)
ZONE = re.compile(
    r"(?<![a-z])(?:(?:utc?|gmt) ?[-+] ?\d[\d:.]*|(?<![\d:])[-+]\d\d:?\d\d(?![-\d])"
    rf"|{'|'.join(_HOURS_EAST)}|{_AMBIGUOUS}|{_REGION})(?![a-z])",
    re.IGNORECASE,
)


def fixed_offset(zone: str) -> float | None:
    """Seconds east of UTC for JST, UTC+9 or -03:30; None for what is not one zone, such as CST."""
    if zone.lower() in _HOURS_EAST:
        return 3600.0 * _HOURS_EAST[zone.lower()]
    if not (match := _OFFSET.fullmatch(zone.replace(" ", ""))) or int(match[2]) > 14:
        return None
    seconds = 3600 * (int(match[2]) + float(match[4] or 0)) + 60 * int(match[3] or 0)
    return -seconds if match[1] == "-" else seconds


def regional_offset(zone: str, local: datetime) -> float | None:
    """Seconds east of UTC in a zone such as Europe/Berlin, which depend on the season."""
    if not re.fullmatch(_REGION, zone):
        return None
    try:
        offset = ZoneInfo(zone).utcoffset(local)
    except (ZoneInfoNotFoundError, OSError, ValueError):
        return None
    return None if offset is None else offset.total_seconds()
