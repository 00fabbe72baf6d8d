"""Teach the speller the person's words from text files, or list, forget or erase what it knows.

A running speller notices the change by itself.
"""

import unicodedata
from argparse import ArgumentParser, Namespace
from pathlib import Path

from facespell.runtime.cli.command import Outcome, add_state
from facespell.runtime.errors import UserError
from facespell.runtime.language.store import WordStore
from facespell.runtime.language.words import WORD, straighten, words_of
from facespell.runtime.storage.text import MIB, check_file, read_text

LIMIT_BYTES = 8 * MIB  # for all the files together


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="*", type=Path, metavar="FILE", help="plain text that the person wrote"
    )
    parser.add_argument("--list", action="store_true", help="show the words, commonest first")
    parser.add_argument("--forget", metavar="WORD", help="remove one word")
    parser.add_argument("--erase", action="store_true", help="remove everything that was learned")
    add_state(parser)


def run(arguments: Namespace) -> Outcome:
    forgetting = arguments.forget is not None
    if sum([bool(arguments.files), arguments.list, forgetting, arguments.erase]) != 1:
        raise UserError("Give either text files, or one of --list, --forget WORD and --erase.")
    store = WordStore(arguments.state.words)
    if arguments.list:
        return _list(store)
    if forgetting:
        return _forget(store, arguments.forget)
    if arguments.erase:
        store.erase()
        return Outcome("Erased all the learned words.", {"erased": True})
    return _learn(store, arguments.files)


def _learn(store: WordStore, paths: list[Path]) -> Outcome:
    if sum(check_file(path, LIMIT_BYTES) for path in paths) > LIMIT_BYTES:
        raise UserError(f"The files exceed {LIMIT_BYTES // MIB} MiB in all; give fewer at once.")
    texts, words = [], 0
    for path in paths:
        texts.append(read_text(path, LIMIT_BYTES))
        if not (count := len(words_of(texts[-1]))):
            raise UserError(f"{path} holds no words; give a file of sentences.")
        words += count
    before = store.counts().total()
    store.add("\n".join(texts))
    after = store.counts()
    report = f"Learned from {words:,} words; {len(after):,} different words are known."
    if after.total() < before + words:
        report += f" The store was full, so it keeps {after.total():,} words of the newest text."
    return Outcome(report, {"read": words, "kept": after.total(), "different": len(after)})


def _list(store: WordStore) -> Outcome:
    counts = sorted(store.counts().items(), key=lambda item: (-item[1], item[0]))
    listing = "\n".join(f"{count:7} {word}" for word, count in counts)
    return Outcome(listing or "No words have been learned yet.", {"words": dict(counts)})


def _forget(store: WordStore, given: str) -> Outcome:
    word = straighten(unicodedata.normalize("NFC", given)).strip()
    if not WORD.fullmatch(word):
        raise UserError(f"{given!r} is not a single word; give one as --list shows it.")
    if not (uses := store.forget(word)):
        raise UserError(f"{word!r} is not among the learned words; see `facespell learn --list`.")
    return Outcome(f"Forgot {word!r}.", {"forgotten": uses})
