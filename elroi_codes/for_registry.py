"""The private names that `elroi_registry` uses, beside those of `_support`. This is no public API."""

from .catalogue._designators import MAX_NORAD, is_final, is_made_up, is_made_up_designator
from .catalogue._records import Record, no_objects, not_a_list, read_structured
from .design._packed_ids import PackedIds, read_stock
from .design.proof._bounds import check_possible
from .ids._values import PERIODS_S

__all__ = [
    "MAX_NORAD", "PERIODS_S", "PackedIds", "Record", "check_possible", "is_final", "is_made_up",
    "is_made_up_designator", "no_objects", "not_a_list", "read_stock", "read_structured",
]  # fmt: skip
