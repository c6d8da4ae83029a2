"""Drives a headless Chromium over its DevTools pipe, which needs no driver and opens no port."""

import base64
import json
import os
import select
import shutil
import signal
import time
from contextlib import contextmanager, suppress

PATIENCE = 60
# Chromium's sandbox does not start for root or in most containers. It only ever opens our own file, offline.
FLAGS = (
    "--headless --no-sandbox --disable-gpu --disable-dev-shm-usage --mute-audio --no-first-run --no-zygote"
    " --disable-background-networking --disable-component-update --remote-debugging-pipe --window-size=1000,700"
)


def find_chromium():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


class Page:
    """events: all that the browser has reported, such as requests and errors."""

    def __init__(self, commands, replies):
        self._commands, self._replies, self._unread = commands, replies, b""
        self._sent, self._session, self.events = 0, {}, []
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Network", "Runtime", "Log"):
            self.call(f"{domain}.enable")

    def call(self, method, **params):
        self._sent += 1
        message = {"id": self._sent, "method": method, "params": params, **self._session}
        os.write(self._commands, json.dumps(message).encode() + b"\0")
        while (reply := self._receive()).get("id") != self._sent:
            self.events.append(reply)
        assert "result" in reply, reply
        return reply["result"]

    def _receive(self):
        while b"\0" not in self._unread:
            assert select.select([self._replies], [], [], PATIENCE)[0], "the browser does not answer"
            assert (more := os.read(self._replies, 1 << 20)), "the browser has ended"
            self._unread += more
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)

    def value(self, expression):
        found = self.call("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        assert "exceptionDetails" not in found, found
        return found["result"].get("value")

    def wait_for(self, expression):
        deadline = time.monotonic() + PATIENCE
        while not self.value(expression):
            assert time.monotonic() < deadline, expression
            time.sleep(0.05)

    def open(self, path):
        self.call("Page.navigate", url=path.as_uri())
        self.wait_for("location.protocol == 'file:' && document.readyState == 'complete'")

    def click(self, selector, count=1):
        box = self.value(f"document.querySelector({json.dumps(selector)}).getBoundingClientRect().toJSON()")
        middle = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
        for kind in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=count, **middle)

    def press(self, key):
        for kind in ("keyDown", "keyUp"):
            self.call("Input.dispatchKeyEvent", type=kind, key=key)

    def screenshot(self):
        return base64.b64decode(self.call("Page.captureScreenshot")["data"])


@contextmanager
def browser(profile):
    """profile: a scratch directory."""
    (their_commands, commands), (replies, their_replies) = os.pipe(), os.pipe()
    # Chromium reads descriptor 3 and writes 4. The detour keeps one pipe from taking the other's number.
    moves = [(their_commands, 100), (their_replies, 101), (100, 3), (101, 4)]
    program = find_chromium()
    process = os.posix_spawn(
        program,
        [program, *FLAGS.split(), f"--user-data-dir={profile}"],
        os.environ,
        file_actions=[(os.POSIX_SPAWN_DUP2, *move) for move in moves],
        setpgroup=0,
    )
    os.close(their_commands)
    os.close(their_replies)
    try:
        yield Page(commands, replies)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process, signal.SIGKILL)
        os.waitpid(process, 0)
        os.close(commands)
        os.close(replies)
