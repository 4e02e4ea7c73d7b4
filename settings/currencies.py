"""Currency codes, and the inflation-indexed units that count as local money."""

INDEXED_UNITS = {
    "ARS": ("UVA", "CER"),
    "BOB": ("UFV", "BOV"),
    "CLP": ("UF", "CLF"),
    "COP": ("UVR", "COU"),
    "MXN": ("UDI", "MXV"),
    "PEN": ("VAC",),
    "UYU": ("UI", "UYI", "UR", "UP", "UYW"),
}
_SHORT_CODES = [unit for units in INDEXED_UNITS.values() for unit in units if len(unit) < 3]
CURRENCY_PATTERN = "|".join(["[A-Z]{3}", *_SHORT_CODES])
