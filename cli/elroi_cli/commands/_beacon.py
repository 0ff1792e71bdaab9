"""The flags that name one beacon, for `simulate` and `bench`."""

from dataclasses import dataclass
from typing import Annotated

from elroi_codes import BeaconId, Clock, CodeShape, InputError
from elroi_codes._support import defaults
from elroi_codes._support.errors import NotFoundError, quoted
from elroi_codes._support.options import Topic, typed_duration

from .. import _options as flags

_FEWEST_DIGITS = 28  # An ID of 128 bits has 32. With fewer than this, it is more likely a shorter ID.
_PERIOD, _PULSE = (f"the entry's, or {typed_duration(usual_s)}" for usual_s in (defaults.PERIOD_S, defaults.PULSE_S))


@dataclass(frozen=True)
class BeaconFlags:
    name: Annotated[
        str | None, flags.option("--name", "KEY", "Take the ID and the clock of this registered object.", Topic.BEACON)
    ] = None
    own_id: Annotated[str | None, flags.option("--id", "ID", "The beacon's ID, in hexadecimal.", Topic.BEACON)] = None
    n: Annotated[int | None, flags.option("--n", "N", "The length of --id, in bits.", Topic.BEACON, CodeShape().n)] = (
        None
    )
    registry: flags.RegistryPath = flags.DEFAULT_REGISTRY
    period: Annotated[float | None, flags.duration("--period", "The nominal period.", Topic.CLOCK, _PERIOD)] = None
    pulse: Annotated[float | None, flags.duration("--pulse", "The width of a pulse.", Topic.CLOCK, _PULSE)] = None

    def chosen(self, clock: Clock | None = None) -> tuple[BeaconId | None, Clock]:
        """The ID, if one is named, and its clock. `clock` stands for what neither an entry nor a flag gives."""
        beacon, clock = None, clock or Clock()
        if self.own_id is not None and self.name is not None:
            raise InputError("Give either --id or --name.")
        if self.own_id is not None:
            beacon = BeaconId.parse(self.own_id, self.n or CodeShape().n)
            if self.n is None and len(self.own_id) < _FEWEST_DIGITS:
                raise InputError(f"{quoted(self.own_id)} is short for an ID of 128 bits; give its length with --n.")
        if self.name is not None:
            with flags.open_registry(self.registry) as book:
                try:
                    entry = book.find_one(self.name)
                except NotFoundError as error:  # Here that is bad input, and not the command's answer.
                    raise InputError(f"{error} Name an entry, or give --id.") from None
            beacon, clock = entry.id, Clock(entry.period_s, entry.pulse_s)
        period_s = clock.period_s if self.period is None else self.period
        return beacon, Clock(period_s, clock.pulse_s if self.pulse is None else self.pulse)
