"""The order of a file's rows, taken as evidence.

Takes each batch's times as the file lists them, and gives the number of times that the counter has wrapped by each
row. Instruments write in time order, near enough, so a step back needs an explanation: jitter, a stray, a wrap, the
next channel's block, or blocks in the wrong order. A step with none, such as a restart, is refused.
"""

from ._order import RowOrder, RowTimes
from ._steps import NEIGHBOURS
from ._wraps import Counter, gathers_round_midnight, unwrap_shuffled_midnight

__all__ = ["NEIGHBOURS", "Counter", "RowOrder", "RowTimes", "gathers_round_midnight", "unwrap_shuffled_midnight"]
