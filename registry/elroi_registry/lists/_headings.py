"""The one table of known headings. A column under any other heading is unused, and changes nothing."""

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache

from elroi_codes._support.table import column_key
from elroi_codes._support.units import UNIT, units_in


class Rank(IntEnum):
    """How surely a heading means its field. Of two columns for one field, the higher rank is taken."""

    NONE = 0
    PROJECT = 1  # Never taken unasked, but it casts doubt on a `Name` that reads like a person's.
    WEAKEST = 2
    WEAK = 3
    VAGUE = 4
    BARE_NAME = 5  # `Name`, which does not say whose.
    PLAIN = 6


_CRAFT = "(sat|satellite|spacecraft|sc|(space)?object|cubesat|smallsat)"
_NUMBER = "(number|num|no|nr)"
_BEACON = "(beacon|elroi|laser|nominal)*"
_UNIT = f"((in)?{UNIT})?"
# Each pattern is of a whole heading, as `heading_key` spells it.
_PATTERNS = (
    ("name", Rank.PLAIN, f"(your)?{_CRAFT}s?name|(current)?(official)?nameof(the|your)?{_CRAFT}|satellitenname"),
    ("name", Rank.BARE_NAME, "name|nom|nombre|nome"),
    ("name", Rank.VAGUE, f"{_CRAFT}s?|satellit|satelite|payloadname|nameofpayload"),
    ("name", Rank.WEAK, "payloads?"),
    ("name", Rank.WEAKEST, "names|mission|missionname|nameofsatellitealternatenames|satellitenames"),
    ("name", Rank.PROJECT, "(project|programm?e?|experiment)(name|title)?"),
    ("norad", Rank.PLAIN, f"((norad|ussf|spacetrack)(cat|catalog|catalogue)?|satcat)(id)?{_NUMBER}?"),
    ("norad", Rank.VAGUE, f"{_CRAFT}?(cat|catalog|catalogue|scc|ssc|ssn|usspacecom){_NUMBER}|catalog(ue)?id|scn|jcat"),
    ("norad", Rank.WEAK, f"{_CRAFT}{_NUMBER}|catalog(ue)?"),
    ("cospar", Rank.PLAIN, f"cospar(id|designator|designation|code|{_NUMBER})?|nssdca?(id)?"),
    ("cospar", Rank.PLAIN, "(int|intl|international)(des|desig|designator|designation|code|id)"),
    ("cospar", Rank.VAGUE, "objectid|piece|(launch|object)?(designator|designation)|cospar.+"),
    ("operator", Rank.PLAIN, f"{_CRAFT}?operator(name)?|operatedby"),
    ("operator", Rank.VAGUE, "operatorowner|owneroperator"),
    ("operator", Rank.WEAK, "owner"),
    ("launch", Rank.PLAIN, "launch"),
    ("launch", Rank.VAGUE, "launch(name|label)"),
    ("period_s", Rank.PLAIN, f"{_BEACON}(clock|bit|slot|symbol|pulse|flash|blink)(period|interval|spacing)t?{_UNIT}"),
    ("period_s", Rank.PLAIN, f"{_BEACON}bittime{_UNIT}"),
    ("period_s", Rank.PLAIN, f"(optical)?(beacon|elroi|laser|led|modulation|pulserepetition)periodt?{_UNIT}"),
    ("period_s", Rank.VAGUE, f"(nominal|requested)?period[eot]?{_UNIT}"),
    ("pulse_s", Rank.PLAIN, f"{_BEACON}(pulse(width|length|duration)?|flash(width|length|duration))(tau|τ)?{_UNIT}"),
    ("id", Rank.PLAIN, "(elroi|beacon|elroibeacon)id(hex)?"),
    ("id", Rank.VAGUE, "id(hex)?|hexid"),
    ("quantity", Rank.PLAIN, f"qty|quantity|({_NUMBER}|qty|quantity)?of({_CRAFT}|payload)s?|{_NUMBER}{_CRAFT}s"),
    ("quantity", Rank.PLAIN, f"anzahl|(howmany|total){_CRAFT}s|(howmany|{_NUMBER}of)(ids|beacons).*"),
    ("quantity", Rank.VAGUE, f"count|{_CRAFT}(s|count|qty|quantity)"),
    ("canonical", Rank.PLAIN, "canonical"),
    ("state", Rank.PLAIN, "state"),
)
FIELDS = (*dict.fromkeys(field for field, _, _ in _PATTERNS), "label")
"""What a caller may say that a column holds. No heading marks a `label`, which only an import needs to be told of."""
EXPORTED_FIELDS = tuple(field for field in FIELDS if field not in ("quantity", "label"))
CLOCK_FIELDS = ("period_s", "pulse_s")
IDENTIFYING_FIELDS = ("name", "norad", "cospar", "id")

# Headings that no field has. They only help to tell a header from a row of values, and a contact from an object.
_OF_A_PERSON = re.compile(
    r"(contact)?(e?mail(address)?|(tele)?phone(number|no)?|tel|mobile|fax)|role|jobtitle|surname|(first|last)name"
    r"|signature|affiliation"
)
_OF_CONTACTS = re.compile(r"(points?of|technical|primary)?contacts?(name|person|details|list|information)?|poc|team")
_COMMON = re.compile(
    r"(launch)?(date|site|vehicle|provider)|version|rev(ision)?|author|title|(prepared|approved|checked)by|changes?"
    r"|notes?|comments?|remarks?|description|status|type|item|mass|customer|company|organi[sz]ation"
    r"|address|country|(ground)?station|location|lat(itude)?|lon(gitude)?|deployer|port|key|value|code|meaning"
    r"|event|milestone|time|document|abbreviation|term|definition"
)
# Only published catalogues have these.
_OF_A_CATALOGUE = re.compile(r"tleline1|meanmotion|jcat|noradcatid|noradfollowid|classoforbit")

_MAX_HEADING = 100  # Characters. Longer text is a value.
_JSON_ENVELOPE = re.compile(r"^(attributes|properties|fields)\.")  # Where some web services put a record's own keys.
_REMARK = re.compile(r"(?<=.)(\([^()]*\)|\[[^\[\]]*\]| if .*)")
_EXAMPLE = re.compile(r"(\b(min|max)\W*)?[0-9][0-9.,]* ?[^\W\d_]*")  # The unit of `default 500 us` is not the column's.


@lru_cache(maxsize=4096)
def heading_key(heading: str) -> str:
    """A heading without case, accents, punctuation or a remark: `Catalog # (if known)` is `catalogno`."""
    plain = unicodedata.normalize("NFKD", _REMARK.sub("", _JSON_ENVELOPE.sub("", heading)).lstrip("# "))
    return column_key(plain.replace("#", "no").replace("°", "o"))


def heading_unit(heading: str) -> str | None:
    """The one unit of time that a heading states, as in `pulse_ns` or `Period (μs) if known`."""
    units = {word[0] for word in units_in(_EXAMPLE.sub("", heading))}
    return units.pop() if len(units) == 1 else None


@lru_cache(maxsize=4096)
def ranks(heading: str) -> dict[str, Rank]:
    """The fields that a heading may stand for. There is seldom more than one."""
    if len(heading) > _MAX_HEADING:
        return {}
    key = heading_key(heading)
    return {field: rank for field, rank, pattern in reversed(_PATTERNS) if re.fullmatch(pattern, key)}


def rank(heading: str, field: str) -> Rank:
    """How surely a heading means this field."""
    return ranks(heading).get(field, Rank.NONE)


def identifies(heading: str) -> bool:
    """Whether a heading is one that tells objects apart."""
    return any(rank(heading, field) > Rank.PROJECT for field in IDENTIFYING_FIELDS)


def is_also_a_value(heading: str) -> bool:
    """Whether a heading is a word such as `Payload`, which also turns up in titles and in cells."""
    return Rank.NONE < rank(heading, "name") < Rank.BARE_NAME and heading_key(heading) != "names"


def is_of_a_person(heading: str) -> bool:
    return _OF_A_PERSON.fullmatch(heading_key(heading)) is not None


def is_of_contacts(heading: str) -> bool:
    return _OF_CONTACTS.fullmatch(heading_key(heading)) is not None


def is_of_a_catalogue(heading: str) -> bool:
    return _OF_A_CATALOGUE.fullmatch(heading_key(heading)) is not None


@lru_cache(maxsize=4096)
def is_heading(cell: str) -> bool:
    """Whether a cell holds a word that heads columns, of objects or of anything else."""
    if not cell or len(cell) > _MAX_HEADING:
        return False
    return bool(ranks(cell) or is_of_a_person(cell) or is_of_contacts(cell) or _COMMON.fullmatch(heading_key(cell)))
