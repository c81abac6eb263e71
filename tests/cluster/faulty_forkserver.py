"""Run as a script, it starts real workers whose sockets misbehave in the way that argv names."""

import os
import random
import sys
import time

from pyaco.cluster.worker import forkserver, loop
from pyaco.cluster.worker.loop import SocketLinks


def lose(method, share):
    original = getattr(SocketLinks, method)

    def lossy(links, frame):
        if random.random() >= share:
            original(links, frame)

    setattr(SocketLinks, method, lossy)


def subscribe_late():
    subscribe, send, due = SocketLinks.subscribe, SocketLinks.send, []

    def send_and_subscribe(links, frame):
        send(links, frame)
        if due and time.monotonic() > due[0][0]:
            subscribe(links, due.pop(0)[1])

    SocketLinks.subscribe = lambda links, order: due.append((time.monotonic() + 0.15, order))
    SocketLinks.send = send_and_subscribe


match sys.argv[1]:
    case "late":
        subscribe_late()
    case "lossy":
        lose("publish", 0.3)
        lose("send", 0.01)
    case "patient":
        loop._TOUR_PATIENCE_MS = 500
    case "no_start":
        forkserver.serve = lambda *_: os._exit(3)
forkserver.main()
