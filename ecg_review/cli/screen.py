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
}
_DEBIAN_PACKAGES_FOR_X11 = {
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
}


def has_display() -> bool:
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if platform.startswith(("offscreen", "minimal")):
        return False
    return sys.platform != "linux" or any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY"))


def window_module(*, on_screen: bool) -> ModuleType:
    if sys.platform == "linux":
        uses_x11 = on_screen and has_display() and not os.environ.get("WAYLAND_DISPLAY")
        needed = _DEBIAN_PACKAGES | (_DEBIAN_PACKAGES_FOR_X11 if uses_x11 else {})
        if missing := [library for library in needed if not _loads(library)]:
            raise InputError(
                f"The window needs system libraries that are missing: {', '.join(missing)}. "
                f"On Debian or Ubuntu: sudo apt-get install {' '.join(needed[each] for each in missing)}"
            )
    try:
        return import_module("ecg_review.gui.app")
    except ImportError as error:
        raise InputError(f"The window cannot start ({error}). Install what it names.") from error


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True
