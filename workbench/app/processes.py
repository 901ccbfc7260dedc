"""The Python processes behind the app's tabs. One is always loaded ahead, so pages open sooner."""

import asyncio
import os
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from jupyter_server.utils import ApiPath

from workbench.app.navigation import SERVED

_PRELOAD = "--IPKernelApp.code_to_run=import workbench.app.showing as s; s.preload()"
_NEXT_SPARE_AFTER_S = 8.0  # loading it sooner would slow the page that has just opened


class ThisPython(KernelSpecManager):
    """Offers only the running Python as a kernel, by searching no folder for others."""

    def _kernel_dirs_default(self) -> list[str]:
        return []


class Kernels(AsyncMappingKernelManager):
    """A kernel manager that keeps one spare kernel loaded for the next page."""

    _spare: "asyncio.Future[str] | None" = None

    def prepare_spare(self) -> None:
        if self._spare is None:
            self._spare = asyncio.ensure_future(self._start())

    async def start_kernel(self, **_request: Any) -> str:  # type: ignore[override]
        spare, self._spare = self._spare, None
        asyncio.get_running_loop().call_later(_NEXT_SPARE_AFTER_S, self.prepare_spare)
        if spare is not None and (kernel_id := await spare) in self:
            return kernel_id
        return await self._start()

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        if not (self._spare and self._spare.done() and self._spare.result() == kernel_id):
            await super().cull_kernel_if_idle(kernel_id)

    async def _start(self) -> str:
        environment = os.environ | {SERVED: "1"}
        return await super().start_kernel(
            path=ApiPath(""), env=environment, extra_arguments=[_PRELOAD]
        )
