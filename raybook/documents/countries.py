"""One name for each country: the usual short one, on the basis of ISO 3166."""

import re
import unicodedata
from functools import cache, lru_cache

import pycountry

# By ISO's code, the name in everyday use where it is not ISO's, then other spellings.
_USAGE = {
    "AE": "United Arab Emirates, UAE",
    "BA": "Bosnia and Herzegovina, Bosnia, Bosnia-Herzegovina",
    "BN": "Brunei",
    "CD": "Democratic Republic of the Congo, Democratic Republic of Congo, DR Congo, DRC",
    "CI": "Côte d'Ivoire, Ivory Coast",
    "CN": "China, PRC",
    "CV": "Cabo Verde, Cape Verde",
    "FK": "Falkland Islands, Falklands",
    "FM": "Micronesia",
    "GB": "United Kingdom, UK, Britain, Great Britain",
    "KP": "North Korea, DPRK, N Korea",
    "KR": "South Korea, Republic of Korea, S Korea",
    "MM": "Myanmar, Burma",
    "NL": "Netherlands, Holland",
    "NZ": "New Zealand, NZ",
    "PS": "Palestine",
    "RU": "Russia",
    "SZ": "Eswatini, Swaziland",
    "TL": "Timor-Leste, East Timor",
    "TR": "Turkey",
    "US": "United States, US, USA, America",
    "VA": "Vatican City, Vatican, Holy See",
}


@lru_cache(1 << 14)
def country_named(name: str) -> str | None:
    return _countries().get(_key(name))


@cache
def _countries() -> dict[str, str]:
    names: dict[str, str] = {}
    for country in pycountry.countries:
        listed = (getattr(country, it, "") for it in ("common_name", "name", "official_name"))
        spellings = [it for it in (*_USAGE.get(country.alpha_2, "").split(", "), *listed) if it]
        names |= dict.fromkeys(map(_key, spellings), spellings[0])
    return names


def _key(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name.lower().replace("&", "and"))
    return re.sub(r"^the |[^a-z]", "", re.sub(r"\bst\b", "saint", plain))
