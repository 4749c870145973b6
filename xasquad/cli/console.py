"""Everything that goes to standard error: notes, warnings, failures and the progress bar."""

import re
import sys
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import click

from xasquad.errors import XasquadError

BAR_DELAY_SECONDS = 0.5
BAR_WIDTH = 30
LISTED_FAILURES = 20
# What varies between runs in a message of one kind: numbers, and words with a file's suffix or folder.
_DETAILS = re.compile(r"\S*[./\\]\w\S*|[-+]?\d+")


class Console:
    def __init__(self, quiet: bool) -> None:
        self.quiet = quiet
        self.failed: list[str] = []
        self._seen: Counter[tuple[str, str]] = Counter()
        self._first: dict[tuple[str, str], str] = {}
        self._started = self._drawn = time.monotonic()
        self._bar_shown = False

    def _say(self, text: str) -> None:
        self.clear_bar()
        click.echo("".join(c if c.isprintable() or c == "\n" else " " for c in text), err=True)

    def tell(self, source: str | None, warnings: Iterable[str] = (), notes: Iterable[str] = ()) -> None:
        """Each kind of message is printed for its first run, and counted for the others."""
        if self.quiet:
            return
        for severity, texts in (("note", notes), ("warning", warnings)):
            for text in texts:
                kind = severity, _DETAILS.sub("", text) if source else text
                self._seen[kind] += 1
                if self._seen[kind] == 1:
                    self._first[kind] = text
                    self._say(f"{severity}: {source}: {text}" if source else f"{severity}: {text}")

    def fail(self, name: str, error: XasquadError) -> None:
        self.failed.append(name)
        self._say(f"error: {error}")

    def progress(self, stage: str, done: int, total: int) -> None:
        """A bar on a terminal, once the work has proved long. Nothing in a log."""
        now = time.monotonic()
        if self.quiet or now - self._started < BAR_DELAY_SECONDS or now - self._drawn < 0.1 or not sys.stderr.isatty():
            return
        filled = BAR_WIDTH * done // max(total, 1)
        click.echo(f"\r{stage} [{'#' * filled:<{BAR_WIDTH}}] {done}/{total}\x1b[K", err=True, nl=False)
        self._drawn, self._bar_shown = now, True

    def clear_bar(self) -> None:
        if self._bar_shown:
            click.echo("\r\x1b[K", err=True, nl=False)
            self._bar_shown = False

    def summarise(self, inputs: int) -> None:
        # Messages that differ only in their way out are counted together.
        gists: dict[tuple[str, str], list[int]] = {}
        for kind, count in self._seen.items():
            gist = self._first[kind].split("; ")[0]
            gists.setdefault((kind[0], gist[:90] + "..." * (len(gist) > 90)), []).append(count)
        for (severity, gist), counts in gists.items():
            if max(counts) > 1:
                self._say(f"{severity}: {sum(counts)} runs in all had a {severity} like: {gist}")
        if self.failed and inputs > 1:
            more = len(self.failed) - LISTED_FAILURES
            names = ", ".join(self.failed[:LISTED_FAILURES]) + (f" and {more} more, named above" if more > 0 else "")
            self._say(f"{len(self.failed)} of {inputs} inputs failed: {names}")


@contextmanager
def reporting(quiet: bool, inputs: int = 1) -> Iterator[Console]:
    """A console for one command, which ends with exit status 1 if any input failed."""
    context = click.get_current_context()
    console = Console(quiet or bool(context.find_root().params.get("quiet")))
    try:
        yield console
    except NothingToWriteError:
        pass
    finally:
        console.clear_bar()
    console.summarise(inputs)
    if console.failed:
        context.exit(1)


class NothingToWriteError(Exception):
    """Every input failed and was reported, so an older output file must stay as it is."""
