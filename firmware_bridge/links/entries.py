"""What travels down a link."""

from dataclasses import dataclass


class LinkError(Exception):
    """The message is one sentence for a carer: the cause and the remedy."""


@dataclass(frozen=True)
class Edit:
    """Change the end of the message being typed: erase characters, then add some."""

    erase: int
    insert: str


@dataclass(frozen=True)
class Finish:
    """The message being typed is complete; the next edit starts a new one."""


@dataclass(frozen=True)
class Say:
    """A whole message of its own, such as "Yes", which leaves the one being typed as it is."""

    text: str


@dataclass(frozen=True)
class Call:
    """The person calls their carer."""


Entry = Edit | Finish | Say | Call
