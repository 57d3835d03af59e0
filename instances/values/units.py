"""Units as people write them in headings, cells and flags: `kg`, `£000/year`, `km per hour`."""

import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

ONE = Fraction(1)


class Measure(NamedTuple):
    """Those of one `kind` convert by their sizes. A size of 0, or an empty kind, is not known."""

    kind: str
    name: str
    size: Fraction = ONE

    @property
    def is_load(self) -> bool:
        return self.kind in _LOADS

    @property
    def is_period(self) -> bool:
        return self.kind == "period" or self.name == "d"

    def over(self, other: "Measure | None") -> Fraction:
        alike = other is not None and other.kind == self.kind and self.size and other.size
        return self.size / other.size if other and alike else ONE


class Unit(NamedTuple):
    """So many (`scale`) of one measure, perhaps for each of another."""

    of: Measure | None = None
    per: Measure | None = None
    scale: Fraction = ONE

    def __bool__(self) -> bool:
        return bool(self.of or self.per) or self.scale != 1

    def __str__(self) -> str:
        of = " ".join(
            ([f"{float(self.scale):,g}"] if self.scale != 1 else []) + [self.name]
        ).strip()
        per = self.per and {"d": "day", "s": "s"}.get(
            self.per.name, self.per.name.removesuffix("s")
        )
        return f"{of}/{per}" if of and per else f"per {per}" if per else of

    @property
    def kind(self) -> str:
        return self.of.kind if self.of else ""

    @property
    def name(self) -> str:
        return self.of.name if self.of else ""

    @property
    def is_exact(self) -> bool:
        """A mere `weight` is not."""
        return bool(self.of and self.of.kind and self.of.size)

    def completed_by(self, other: "Unit") -> "Unit":
        of = self.of if self.is_exact or (self.kind and not other.kind) else other.of or self.of
        return Unit(of, self.per or other.per, self.scale if self.scale != 1 else other.scale)


# Each measure has its name, its size, and the other words for it. A year has 52 weeks.
_WORDS = {
    "time": """s 1 sec secs second seconds seg segundo segundos; min 60 mins minute minutes minuto
        minutos minuten; h 3600 hr hrs hour hours hora horas std stunde stunden heure heures;
        d 86400 day days dia dias tag tage jour jours""",
    "period": """week 3 wk weeks semana woche semaine; month 13 mth mo months mes monat mois;
        quarter 39 quarters trimestre quartal; year 156 yr yrs y annum years ano jahr annee""",
    "length": """km 1000 kms kilometer kilometers kilometre kilometres kilometro kilometros;
        m 1 meter meters metre metres metro metros; mi 1609.344 mile miles milla millas""",
    "mass": """kg 1 kgs kilo kilos kilogram kilograms kilogramo kilogramos; g 0.001 grams gramos;
        t 1000 tn ton tons tonne tonnes tonelada toneladas; kt 1000000;
        lb 0.45359237 lbs pound pounds libra libras""",
    "volume": """l 1 ltr litre litres liter liters litro litros; hl 100 hectolitres; m3 1000 cbm;
        ft3 28.316846592 cuft; gal 3.785411784 gallon gallons galones""",
    "pallets": """pallets 1 pallet plt plts pal palet palets pale pales estiba estibas tarimas
        palette paletten palettes""",
    "cases": "cases 1 case box boxes carton cartons caja cajas",
    "crates": "crates 1 crate tote totes canastilla canastillas",
    "cages": "cages 1 cage rollcage rollcages jaulas",
    "parcels": "parcels 1 parcel package packages pkg pkgs paquete paquetes bulto bultos",
    "load": "units 1 unit unidad unidades item items pcs pieces",  # which may stand for any
    "money": """£ 1 gbp; € 1 eur euro euros; $ 1 dollars dolares pesos; ¥ 1; ₹ 1 inr; usd 1; cad 1;
        aud 1; mxn 1; cop 1; clp 1; ars 1; brl 1; chf 1; sek 1; nok 1; dkk 1; pln 1; zar 1;
        pence 0.01 p; cents 0.01 centimos centavos""",
    "each": """run 1 route trip tour shift ruta viaje; vehicle 1 truck vehiculo camion;
        site 1 depot warehouse deposito""",
    "stop": "stop 1 drop delivery visit call order customer store parada entrega pedido cliente",
}
_LOADS = ("mass", "volume", "pallets", "cases", "crates", "cages", "parcels", "load")
_ABOVE = ("time", "length", "money", *_LOADS)  # the kinds that may stand before a stroke
MEASURES = {
    word: Measure(kind, name, Fraction(size))
    for kind, text in _WORDS.items()
    for name, size, *others in map(str.split, text.split(";"))
    for word in (name, *others)
}
DAY = MEASURES["d"]
_THOUSANDS = ["k", "000", "000s", "1000", "1000s", "x1000", "thousand", "thousands"]
_SCALES = dict.fromkeys(_THOUSANDS, 1000) | {"100": 100}
_SCALES |= dict.fromkeys(["mn", "million", "millions", "millones"], 10**6)
_SCALES_OF_MONEY = _SCALES | {"m": 10**6, "mm": 10**6, "mil": 1000, "miles": 1000}
_SPELT_OUT = {
    r"\b(?:kph|kmh|kmph)\b": "km/h",
    r"\bmph\b": "mi/h",
    r"\b([km])(eur|gbp|usd)\b": r"\1 \2",
    r"\b(?:p\.a\b\.?|pa\b)": "/year",
    r"\b(?:cubic met(?:re|er)s?|metros cubicos|m\^3)": "m3",
    r"\broll cages\b": "cages",
    r"\b1[,. ]000\b": "1000",
    r"\b(?:per|por|pro|par|al?)\b": "/",
}
_FILLERS = ("in", "en", "de", "of")
_FIGURE = re.compile(
    r"(-?)\s*([^\d\s.,+-]{0,4})\s*([+-]?[.,]?\d(?:[\d.,' \u00a0\u202f]*\d)?)\s*(.*)"
)


def words_in(text: str) -> list[str]:
    """Without case or accents; a currency's sign and a stroke are words of their own."""
    text = unicodedata.normalize("NFKD", text.casefold())
    text = "".join(c for c in text.replace("_", " ") if not unicodedata.combining(c))
    for pattern, meant in _SPELT_OUT.items():
        text = re.sub(pattern, meant, text)
    return re.findall(r"[£$€¥₹/]|[^\W_]+", text)


def unit_of(words: Sequence[str], loosely: bool = False) -> Unit | None:
    """None if they are no unit. `loosely`, other words may stand among those before the stroke."""
    words = [word for word in words if word not in _FILLERS]
    stroke = words.index("/") if "/" in words else len(words)
    above, below = words[:stroke], words[stroke + 1 :]
    money = any(MEASURES[word].kind == "money" for word in above if word in MEASURES)
    scales = _SCALES_OF_MONEY if money else _SCALES
    named = [word for word in above if word not in scales]
    found = [MEASURES[w] for w in named if w in MEASURES and MEASURES[w].kind in _ABOVE]
    if len(found) < len(named) and not (loosely and (found or below)):
        return None
    if len(found) > 1 and any(measure.kind != "money" for measure in found):
        return None
    scale = Fraction(next((scales[word] for word in above if word in scales), 1))
    if below[1:] and below[0] in _SCALES:
        scale, below = scale / _SCALES[below[0]], below[1:]
    per = _divisor(below, loosely)
    if stroke < len(words) and not (per and (per.kind != "other" or found)):
        return None
    return Unit(found[-1] if found else None, per, scale) or None


def _divisor(words: Sequence[str], loosely: bool) -> Measure | None:
    known = [MEASURES[word] for word in words if word in MEASURES]
    if len(known) == 1 and (len(words) == 1 or (loosely and "/" not in words)):
        return known[0]
    return Measure("other", "/".join(w for w in words if w != "/")) if words else None


@lru_cache(4096)
def unit_in(text: str) -> Unit | None:
    return unit_of(words_in(text))


def figure_and_unit(text: str) -> tuple[str, Unit]:
    """Of `£50,000` or `20 min`. Any other text is returned as it is, with no unit."""
    found = _FIGURE.fullmatch(text.strip()) if len(text) <= 60 else None
    unit = found and (found[2] or found[4]) and unit_in(f"{found[2]} {found[4]}")
    is_code = found and unit and found[2] and (unit.kind != "money" or unit.name == "pence")  # S12
    return (found[1] + found[3], unit) if found and unit and not is_code else (text, Unit())


def scaled(value: float, factor: Fraction) -> float:
    """By its decimal digits, so that 1.1 t is exactly 1100 kg."""
    return value if factor == 1 else float(Fraction(repr(float(value))) * factor)
