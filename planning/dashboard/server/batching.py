"""Sending a run of a page in two batches: the plan with its answer, and then all the rest.

Streamlit sends each element as it is made, and the browser goes over the whole page for every few that arrive.
"""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from starlette.types import Message, Send
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

FIRST = 16  # messages, which is what Chromium takes in at a time, and holds a study's picture and figures
FRAME = 0.07  # seconds that the browser has for those alone: what comes before it has painted them delays that
LONGEST_HOLD = 0.1  # seconds, after which a slow run shows what it has
ENDED = ForwardMsg.FINISHED_SUCCESSFULLY, ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY


class Batching:
    """Stands in for a websocket's `send`."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._held: list[Message] = []
        # Word that the run has begun goes last: it fades the page. Without it, the browser may ignore that of its end.
        self._running: list[Message] = []
        self._ended = False
        self._news = asyncio.Event()
        self._run: asyncio.Task[None] | None = None

    async def __call__(self, message: Message) -> None:
        said = ForwardMsg.FromString(message.get("bytes") or b"")
        if said.HasField("new_session"):
            self._ended = False
            self._run = self._run or asyncio.create_task(self._send_run())
        if self._run and message["type"] == "websocket.close":
            await self._run
        if self._run is None:
            return await self._send(message)
        if said.session_status_changed.script_is_running:
            self._running.append(message)
        elif said.HasField("script_finished") or said.HasField("session_status_changed"):
            self._held += [*self._running, message]
            self._running = []
            self._ended |= said.HasField("script_finished") and said.script_finished in ENDED
        else:
            self._held.append(message)
        self._news.set()

    async def _send_run(self) -> None:
        try:
            await self._until(lambda: self._ended or len(self._held) >= FIRST)
            for _ in range(min(FIRST, len(self._held))):
                await self._send(self._held.pop(0))
            if self._held or not self._ended:
                await asyncio.sleep(FRAME)
                await self._until(lambda: self._ended)
            while waiting := self._held or self._running:
                await self._send(waiting.pop(0))
        except (OSError, RuntimeError):  # the browser has gone, as Streamlit finds with its next message
            self._held, self._running = [], []
        finally:
            self._run = None

    async def _until(self, ready: Callable[[], bool]) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(LONGEST_HOLD):
                while not ready():
                    self._news.clear()
                    await self._news.wait()
