"""The exceptions that stand for bad input, and the way that warnings travel.

A warning is a sentence. Code adds it to the list called `warnings` that it has been given, and it arrives in the
`warnings` of the result. A function whose result is a plain value, such as `read_ids`, gives it to `warn` instead.
That does not reach back from a worker process. The command line sends both kinds to stderr and to the JSON.
"""

import logging


class InputError(ValueError):
    """Input that cannot be used: a file, an argument or a request. It is a `ValueError`.

    Args:
        *args: The message: a sentence that names the cause and, if known, the cure. It names any argument between
            backticks.
    """


class NotFoundError(InputError):
    """No entry of a registry has the name, ID or number that was asked for. It is an `InputError`.

    Args:
        *args: The message, which names the registry and the key.
    """


def warn(*messages: str) -> None:
    """Give warnings through `logging`, from a function whose result has no place for them."""
    for message in messages:
        logging.getLogger("elroi_codes").warning("%s", message)


def quoted(text: str, limit: int = 60) -> str:
    """Quote a user's text for a message: shortened, with control characters spelled out."""
    return repr(text if len(text) <= limit else text[:limit] + "...")


def setting(name: str, value: object) -> str:
    """An argument with its value, for a message.

    Messages name arguments between backticks, as `wrap` or `wrap='2^30'`; the command line respells them as flags.
    """
    return f"`{name}={value!r}`"


def follows_interrupt(error: BaseException) -> bool:
    """Whether Ctrl-C lies behind the error. A library that it catches may raise something else in its place."""
    link: BaseException | None = error
    while link is not None and not isinstance(link, KeyboardInterrupt):
        link = link.__cause__ or link.__context__
    return link is not None


class HasWarnings:
    """Gives the name `warnings` to a public result whose released constructor takes them as `notes`."""

    __slots__ = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """The same as `notes`. Every result of the library offers its warnings under this name."""
        notes: tuple[str, ...] = self.notes  # type: ignore[attr-defined]
        return notes
