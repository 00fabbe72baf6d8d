"""What the display is asked to show, and what it reports back. Plain data, with no pygame."""

from dataclasses import dataclass
from typing import Literal

Expression = Literal["neutral", "smiling", "negative"]
Tint = Literal["grey", "natural", "red", "green", "blue"]
KeyKind = Literal["symbol", "word", "control"]


class DisplayError(Exception):
    """The message is one sentence for the user: the cause and the remedy."""


@dataclass(frozen=True)
class Stimulus:
    """How a lit key looks."""

    kind: Literal["face", "brighten"] = "face"
    tint: Tint = "grey"
    transparency: float = 0.5  # 0 hides the key's label
    expression: Expression = "neutral"
    inverted: bool = False
    placement: Literal["over", "above"] = "over"
    standards: bool = False  # every key that is not lit shows a grey, upright, smiling face
    photo: Literal["none", "self", "famous"] = "none"

    def __post_init__(self) -> None:
        if not 0 <= self.transparency <= 0.9:
            raise ValueError(f"transparency is {self.transparency}, but must be from 0 to 0.9")


@dataclass(frozen=True)
class Key:
    label: str  # empty for a place that holds nothing just now
    row: int
    column: int
    span: int = 1  # in columns
    kind: KeyKind = "symbol"


@dataclass(frozen=True)
class Grid:
    """A cell is an index into `keys`."""

    rows: int
    columns: int
    keys: tuple[Key, ...]


@dataclass(frozen=True)
class Electrode:
    """A spot on the head map; one whose name is no 10-10 site is listed beside the head."""

    name: str
    ok: bool
    advice: str = ""


@dataclass(frozen=True)
class Scene:
    """The screen between flashes. Its middle holds the grid, the head map or the banner."""

    text: str = ""  # the message being typed
    sent: str = ""  # the last finished message, shown while `text` is empty
    prompt: str = ""  # one line to the person, under the text
    grid: Grid | None = None
    stimulus: Stimulus = Stimulus()
    cue: int | None = None
    chosen: int | None = None
    electrodes: tuple[Electrode, ...] = ()
    banner: str = ""
    progress: float | None = None  # 0 to 1
    notices: tuple[str, ...] = ()  # for the carer, at the foot, the most urgent first
    dim: bool = False


@dataclass(frozen=True)
class Flash:
    number: int
    cells: frozenset[int]
    on_ms: float
    soa_ms: float  # from this onset to the earliest next one
    not_before_s: float = 0.0  # on the monotonic clock


@dataclass(frozen=True)
class Shown:
    """A flash reached the glass at `onset_s` on the monotonic clock."""

    flash: Flash
    onset_s: float
    duration_s: float  # as planned, in whole frames
    trusted: bool = True  # false when the onset is not known to within a frame


@dataclass(frozen=True)
class Button:
    """The carer's key or switch: any key, mouse button or touch."""

    held: bool  # for three seconds or more


@dataclass(frozen=True)
class Closed:
    """The development window was closed."""


Report = Shown | Button | Closed
