"""Whether a window can be shown, found out before Qt aborts the process over it."""

import ctypes
import os
import sys
from importlib import import_module
from types import ModuleType

from ecg_review.errors import InputError

_DEBIAN_PACKAGES = {
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libfreetype.so.6": "libfreetype6",
    "libX11.so.6": "libx11-6",
}
_DEBIAN_PACKAGES_FOR_X11 = {
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxcb.so.1": "libxcb1",
    "libX11-xcb.so.1": "libx11-xcb1",
}
_DEBIAN_PACKAGES_FOR_WAYLAND = {
    "libwayland-client.so.0": "libwayland-client0",
    "libwayland-cursor.so.0": "libwayland-cursor0",
    "libwayland-egl.so.1": "libwayland-egl1",
}


def has_display() -> bool:
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if platform.startswith(("offscreen", "minimal")):
        return False
    return sys.platform != "linux" or any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY"))


def window_module(*, on_screen: bool) -> ModuleType:
    if sys.platform == "linux":
        needed = _DEBIAN_PACKAGES | (_display_packages() if on_screen and has_display() else {})
        if missing := [library for library in needed if not _loads(library)]:
            raise InputError(
                f"The window needs system libraries that are missing: {', '.join(missing)}. "
                f"On Debian or Ubuntu: sudo apt-get install {' '.join(needed[each] for each in missing)}"
            )
    try:
        return import_module("ecg_review.gui.app")
    except ImportError as error:
        raise InputError(f"The window cannot start ({error}). Install what it names.") from error


def _display_packages() -> dict[str, str]:
    platform = os.environ.get("QT_QPA_PLATFORM") or (
        "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    )
    if platform.startswith("wayland"):
        return _DEBIAN_PACKAGES_FOR_WAYLAND
    return _DEBIAN_PACKAGES_FOR_X11 if platform.startswith("xcb") else {}


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
