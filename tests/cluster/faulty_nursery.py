"""Run as a script, it starts real workers whose sockets misbehave in the way that argv names."""

import os
import random
import sys
import time

from pyaco.cluster.local import nursery
from pyaco.cluster.working import serving
from pyaco.cluster.working.links import SocketLinks


def lose(method, share):
    original = getattr(SocketLinks, method)

    def lossy(links, frame):
        if random.random() >= share:
            original(links, frame)

    setattr(SocketLinks, method, lossy)


def subscribe_late():
    wire, send, due = SocketLinks.wire, SocketLinks.send, []

    def send_and_wire(links, frame):
        send(links, frame)
        if due and time.monotonic() > due[0][0]:
            wire(links, due.pop(0)[1])

    SocketLinks.wire = lambda links, order: due.append((time.monotonic() + 0.15, order))
    SocketLinks.send = send_and_wire


match sys.argv[1]:
    case "late":
        subscribe_late()
    case "lossy":
        lose("publish", 0.3)
        lose("send", 0.01)
    case "patient":
        serving._TOUR_PATIENCE_MS = 500
    case "stillborn":
        nursery.serve = lambda *_: os._exit(3)
nursery.main()
