"""The options that let workers join from other machines, checked."""

import os
from dataclasses import dataclass

from pyaco.cluster.transport.addresses import Address, check_address
from pyaco.errors import InputError
from pyaco.search.limits import Range

DEFAULT_LISTEN = "tcp://127.0.0.1:7557"
WORKERS = Range(int, 0, 4096)
_PATIENCE = Range(float, 1, 86_400)


@dataclass(kw_only=True)
class RemoteOptions:
    listen: str | None
    remote_workers: int
    secret_file: str | os.PathLike[str] | None
    patience: float | None

    def __post_init__(self) -> None:
        self.remote_workers = WORKERS.check("remote workers", self.remote_workers)
        if self.patience is not None:
            self.patience = _PATIENCE.check("patience", self.patience)
        if self.address is None and self.secret_file is not None:
            raise InputError(
                "a secret file is for remote workers: give --remote-workers or --listen"
            )

    @property
    def address(self) -> Address | None:
        """Where remote workers join, if any may."""
        if self.listen is None and not self.remote_workers:
            return None
        listen = DEFAULT_LISTEN if self.listen is None else self.listen
        return check_address("listen", listen, needs_port=True, to_bind=True)
