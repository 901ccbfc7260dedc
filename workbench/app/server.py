"""Voila, cut down to the app's pages or to one notebook. It serves no other file."""

import ipaddress
import logging
import mimetypes
import socket
import tempfile
import threading
import webbrowser
from pathlib import Path
from typing import Any

from jupyter_server.base.handlers import JupyterHandler
from tornado.ioloop import IOLoop
from tornado.web import authenticated
from traitlets.config import Config
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from workbench.app.notebooks import page_code, require_notebook, write_pages
from workbench.app.processes import Kernels, ThisPython
from workbench.errors import InputError
from workbench.widgets.pages.contents import PAGES

_TEMPLATE = Path(__file__).parent / "template"
_UNWANTED_ROUTES = ("/voila/files", "/voila/tree", "/voila/render", "/voila/api/contents")
_LARGEST_UPLOAD_BYTES = 256 * 2**20
# Windows takes these from its registry, where a wrong one makes browsers refuse the file.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}


class _Home(JupyterHandler):
    @authenticated
    def get(self) -> None:
        page = self.settings["voila_jinja2_env"].get_template("home.html")
        self.finish(page.render(pages=PAGES, target=self.get_argument("target", "")))


class _App(Voila):
    template_paths: Any
    own_notebook: str | None = None  # shown in place of the app's pages

    def load_config_file(self, *_arguments: Any, **_options: Any) -> None:
        """Load nothing, so that a `voila.py` in the working folder is never run."""

    def setup_template_dirs(self) -> None:
        super().setup_template_dirs()
        self.template_paths = [str(_TEMPLATE), *self.template_paths]

    def init_handlers(self) -> list[Any]:
        stock = [
            route
            for route in super().init_handlers()
            if route[0] != self.server_url and not route[0].startswith(_UNWANTED_ROUTES)
        ]
        shared = {
            "template_paths": self.template_paths,
            "config": self.config,
            "voila_configuration": self.voila_configuration,
        }
        if self.own_notebook:
            return [
                ("/", TornadoVoilaHandler, {"notebook_path": self.own_notebook, **shared}),
                *stock,
            ]
        pages = [
            (f"/{name}", TornadoVoilaHandler, {"notebook_path": f"{name}.ipynb", **shared})
            for name in PAGES
        ]
        return [("/", _Home), *pages, *stock]

    def listen(self) -> None:
        IOLoop.current().add_callback(self._announce)  # which runs once the port is open
        IOLoop.current().add_callback(self.kernel_manager.prepare_spare)
        super().listen()

    def _announce(self) -> None:
        print(f"NEA Workbench is at {self.display_url} (Ctrl+C stops it).", flush=True)

    def launch_browser(self) -> None:
        threading.Thread(target=webbrowser.open, args=[self.display_url], daemon=True).start()


def serve(host: str, port: int | None, open_browser: bool, notebook: Path | None = None) -> None:
    """Run until interrupted. Beyond loopback, visitors need the token in the printed address."""
    if notebook:
        require_notebook(notebook)
    port, private = _free_port(host, port), _is_loopback(host)
    for suffix, kind in _MEDIA_TYPES.items():
        mimetypes.add_type(kind, suffix)
    # Windows cannot remove the folder while a kernel that is ending still works in it.
    with tempfile.TemporaryDirectory(prefix="workbench-app-", ignore_cleanup_errors=True) as folder:
        write_pages(Path(folder))
        root = str(notebook.absolute().parent) if notebook else folder
        config = _configuration(notebook is None)
        app = _App(config=config, ip=host, port=port, port_retries=0, root_dir=root)
        app.own_notebook = notebook.name if notebook else None
        app.open_browser, app.auto_token, app.log_level = open_browser, not private, "ERROR"
        app.tornado_settings = {
            "allow_remote_access": not private,  # if false, the Host header must be local too
            "websocket_max_message_size": _LARGEST_UPLOAD_BYTES,
        }
        logging.getLogger("tornado.general").setLevel(logging.ERROR)  # it warns about pings
        app.initialize([])
        app.start()


def _configuration(for_pages: bool = True) -> Config:
    voila: dict[str, Any] = {
        "allow_template_override": "NO",
        "allow_theme_override": "NO",
        "extension_allowlist": [
            "anywidget",
            "@jupyter-widgets/jupyterlab-manager",
            "@voila-dashboards/widgets-manager8",
        ],
        "kernel_spec_manager_class": ThisPython,
        "multi_kernel_manager_class": Kernels,
        "prelaunch_hook": _prepare_page,
    }
    if not for_pages:  # a user's notebook may hold any widgets, and its errors are theirs to see
        del voila["extension_allowlist"]
        voila["extension_denylist"] = ["@pyviz/jupyterlab_pyviz"]  # it fails outside JupyterLab
        voila |= {"prelaunch_hook": _set_cookie, "show_tracebacks": True}
    abandoned = {"cull_idle_timeout": 600, "cull_interval": 60}  # kernels with no tab left
    private = {"transport_encryption": "auto"}
    return Config(
        VoilaConfiguration=voila, MappingKernelManager=abandoned | private, KernelManager=private
    )


def _set_cookie(request: Any, notebook: Any, cwd: str) -> None:
    _ = request.xsrf_token  # sets the cookie with which a closing tab ends its kernel


def _prepare_page(request: Any, notebook: Any, cwd: str) -> None:
    _set_cookie(request, notebook, cwd)
    name = Path(request.notebook_path).stem
    notebook.cells[0].source = page_code(name, request.get_argument("target", None))


def _free_port(host: str, wanted: int | None) -> int:
    """The port asked for, if it is free. With none asked for, 8866 or else any free port."""
    for port in [8866, 0] if wanted is None else [wanted]:
        try:
            family = socket.getaddrinfo(host, None)[0][0]
            with socket.create_server((host, port), family=family) as probe:
                return probe.getsockname()[1]
        except (OSError, OverflowError, UnicodeError) as error:
            reason = getattr(error, "strerror", None) or error
    raise InputError(f"Cannot listen on {host}:{port}: {reason}; choose another --port or --host.")


def _is_loopback(host: str) -> bool:
    addresses = (found[4][0] for found in socket.getaddrinfo(host, None))
    return all(ipaddress.ip_address(address).is_loopback for address in addresses)
