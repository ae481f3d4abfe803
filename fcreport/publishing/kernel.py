"""A kernel of this very interpreter, so that none needs registering and none belongs to another environment."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import KernelManager

# The imports come first so that they overlap with whatever the caller loads meanwhile.
_START = """
import gc, sys
sys.path.append(sys.argv.pop(1))
gc.disable()
import fcreport.reports, fcreport.publishing.handoff
from ipykernel.kernelapp import launch_new_instance
gc.freeze()
gc.enable()
launch_new_instance()
"""
_LONGEST_SOCKET_PATH = 90


class _ThisInterpreter(KernelSpecManager):
    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        home = str(Path(__file__).resolve().parents[2])
        options = ["-f", "{connection_file}", "--HistoryManager.enabled=False"]
        return KernelSpec(argv=[sys.executable, "-P", "-c", _START, home, *options], language="python")


class Kernel(KernelManager):
    """Remembers its clients, because papermill leaves those of a kernel that it did not start open."""

    def client(self, **options: Any) -> Any:
        made = super().client(**options)
        self.__dict__.setdefault("clients", []).append(made)
        return made

    def kill(self) -> None:
        """Safe from another thread."""
        if process := getattr(self.provisioner, "process", None):
            process.kill()


@contextmanager
def started_kernel(cwd: Path) -> Iterator[Kernel]:
    with tempfile.TemporaryDirectory(prefix="fcreport-", ignore_cleanup_errors=True) as scratch:
        kernel = Kernel(
            kernel_spec_manager=_ThisInterpreter(),
            client_class="jupyter_client.asynchronous.AsyncKernelClient",
            connection_file=os.path.join(scratch, "kernel.json"),
        )
        if os.name == "posix" and len(scratch) < _LONGEST_SOCKET_PATH:
            # Sockets in a private folder cannot collide with another run's, as ports can.
            kernel.transport, kernel.ip = "ipc", os.path.join(scratch, "s")
        environment = {name: value for name, value in os.environ.items() if name != "FCREPORT_SMTP_PASSWORD"} | {
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
            "IPYTHONDIR": scratch,
            "PYTHONUTF8": "1",
        }
        try:
            kernel.start_kernel(cwd=str(cwd), env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            yield kernel
        finally:
            for client in kernel.__dict__.get("clients", []):
                client.stop_channels()
            if kernel.has_kernel:
                with suppress(OSError, RuntimeError):
                    kernel.shutdown_kernel(now=True)
