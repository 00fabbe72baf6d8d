"""An ideal typist, for demonstrations and benchmarks.

They take the word they want as soon as it is offered, put every mistake right with the keys,
and accept the keyboard's capitals and its space after the last word.
"""

from facespell.runtime.errors import UserError
from facespell.runtime.keyboard.draft import JOINERS, Draft
from facespell.runtime.keyboard.keyboard import LONGEST_DRAFT, Keyboard
from facespell.runtime.keyboard.keys import BACK, CONFIRM, DELETE, UNDO, WAKE, Action, Binding
from facespell.runtime.keyboard.layout import Layout
from facespell.runtime.language.words import shared_length, straighten

_REMEDIES = (DELETE, UNDO, Binding(Action.DELETE_WORD))  # in order of preference


def typable(layout: Layout, text: str) -> str:
    """`text` without the characters that have no key, and with single spaces."""
    symbols = {*layout.symbols, *" \t\n"}
    words = "".join(each for each in straighten(text) if each.lower() in symbols).split()
    return (" " if " " in layout.symbols else "").join(words)


def next_cell(keyboard: Keyboard, wanted: str) -> int | None:
    """The cell to press next, or None once the draft reads `wanted`."""
    wanted = wanted.rstrip(" ").lower()
    _require_typable(keyboard.layout, wanted)
    if keyboard.asleep or keyboard.asking:
        return cell_towards(keyboard, BACK)
    binding = _next_key(keyboard, wanted)
    return cell_for(keyboard, binding) if binding else None


def cell_towards(keyboard: Keyboard, binding: Binding) -> int:
    """The cell to press next for that key, waking or declining a stray question first."""
    if keyboard.asleep:
        return cell_for(keyboard, CONFIRM if keyboard.asking else WAKE)
    if keyboard.asking:
        return cell_for(keyboard, CONFIRM if keyboard.asking is binding.action else BACK)
    return cell_for(keyboard, binding)


def cell_for(keyboard: Keyboard, binding: Binding) -> int:
    """The key's cell, or else the cell that leads towards its page."""
    bindings = keyboard.page.bindings
    if binding in bindings:
        return bindings.index(binding)
    for name, route in keyboard.layout.routes(keyboard.page_name).items():
        if route and route[0] in bindings and binding in keyboard.layout.sheets[name].bindings:
            return bindings.index(route[0])
    raise UserError(f"The layout has no [{binding.action}] key within reach; add one.")


def _next_key(keyboard: Keyboard, wanted: str) -> Binding | None:
    symbols, keys = keyboard.layout.symbols, keyboard.layout.bindings
    if DELETE not in keys:  # copy-spelling, as in the papers: a mistake stays
        rest = wanted[len(keyboard.text) :]
        return symbols[rest[0]] if rest else None
    right, wrong = _progress(keyboard.draft, wanted)
    if right == len(wanted) and not wrong:
        return None
    choices = [] if wrong else [_offered(keyboard, wanted) or symbols[wanted[right]]]
    choices += [remedy for remedy in _REMEDIES if remedy in keys]
    # Delete or the next symbol always lessens the work, so this cannot go round in circles.
    return min(choices, key=lambda binding: _work_left(keyboard.preview(binding), wanted))


def _offered(keyboard: Keyboard, wanted: str) -> Binding | None:
    for binding in keyboard.page.bindings:
        if binding and binding.action is Action.WORD:
            through = keyboard.preview(binding).text[:-1].lower()
            goes_on = wanted[len(through) :].removeprefix("'")[:1].isalpha()
            if wanted.startswith(through) and not goes_on:
                return binding if not _progress(keyboard.preview(binding), wanted)[1] else None
    return None


def _progress(draft: Draft, wanted: str) -> tuple[int, int]:
    """How many characters are right, and how many after them must go."""
    text = draft.text.lower()
    right = shared_length(text, wanted)
    surplus = text[right:]
    harmless = right == len(wanted) or (draft.soft_space and wanted[right] in JOINERS)
    return right, 0 if surplus == " " and harmless else len(surplus)


def _work_left(draft: Draft, wanted: str) -> int:
    right, wrong = _progress(draft, wanted)
    return 2 * (len(wanted) - right) + wrong


def _require_typable(layout: Layout, wanted: str) -> None:
    if missing := sorted(set(wanted) - set(layout.symbols)):
        raise UserError(f"The layout has no key for {missing[0]!r}; leave it out of the text.")
    if len(wanted) >= LONGEST_DRAFT:
        raise UserError(f"A message holds under {LONGEST_DRAFT} characters; use a shorter text.")
