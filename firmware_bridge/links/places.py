"""Where each link starts when the set of links changes."""

from collections.abc import Sequence

from msgspec.structs import replace

from facespell.firmware_bridge.links.journal import Place, State

ALARM = "alarm"  # follows the outbox like a link, but receives no text
REMEMBERED_RECORDS = 50_000  # for so long after its removal, a link can return and miss nothing


def enlist(state: State, links: Sequence[str]) -> State:
    places = {place.link: place for place in state.places}
    previous = [p for p in state.places if p.removed_at is None and p.link != ALARM]
    # A newcomer gets what no link has received, and no history.
    start = min(state.offered, max((place.seq for place in previous), default=state.offered))
    gone = [place for place in previous if place.link not in links]
    for link in links:
        if link in places:
            places[link] = replace(places[link], removed_at=None)
        elif twin := next((place for place in gone if _kind(place.link) == _kind(link)), None):
            # The same device on another port.
            gone.remove(twin)
            places[link] = replace(places.pop(twin.link), link=link)
        else:
            places[link] = Place(link, start)
    places |= {place.link: replace(place, removed_at=state.seq) for place in gone}
    return replace(state, offered=state.seq, places=tuple(places.values()))


def forget_removed(state: State) -> State:
    """Without this, a link that is never coming back would keep every file for ever."""
    oldest = state.seq - REMEMBERED_RECORDS
    kept = (p for p in state.places if p.removed_at is None or p.removed_at >= oldest)
    return replace(state, places=tuple(kept))


def _kind(link: str) -> str:
    return link.partition(":")[0]
