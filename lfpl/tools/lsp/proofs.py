"""Proves contracts on another thread, so that no request waits for the solver."""

import asyncio
from collections.abc import Callable
from queue import SimpleQueue
from threading import Thread

from lfpl.tools.lsp.document import Document

# Is given a document that lacks its proofs, and the same with them, or what went wrong.
Done = Callable[[Document, Document | Exception], None]


class BackgroundProver:
    """`done` is called on the server's own thread. What is not `is_wanted` is skipped."""

    def __init__(self, is_wanted: Callable[[Document], bool], done: Done) -> None:
        self._is_wanted, self._done = is_wanted, done
        self._waiting: SimpleQueue[Document] = SimpleQueue()
        self._thread: Thread | None = None

    def prove(self, document: Document) -> None:
        self._waiting.put(document)
        if not self._thread:
            # The server's exit doesn't wait for a proof.
            self._thread = Thread(target=self._work, args=[asyncio.get_running_loop()], daemon=True)
            self._thread.start()

    def _work(self, loop: asyncio.AbstractEventLoop) -> None:
        while True:
            if not self._is_wanted(document := self._waiting.get()):
                continue
            outcome: Document | Exception
            try:
                outcome = document.with_proofs()
            except Exception as error:
                outcome = error
            if not loop.is_closed():
                loop.call_soon_threadsafe(self._done, document, outcome)
