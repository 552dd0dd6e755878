"""Who may use a file. src/support/file_access.cpp does the same for the library."""

from __future__ import annotations

import os
import stat
from contextlib import suppress
from pathlib import Path


def copy_access(source: Path, target: Path) -> None:
    """Give a new file the group, mode and attributes of the one that it will replace.

    It gets the owner too, if the user may. Raises if a group that matters cannot be kept.
    """
    old, new = source.stat(), target.stat()
    mode = stat.S_IMODE(old.st_mode)
    try:
        if new.st_gid != old.st_gid:
            os.chown(target, -1, old.st_gid)
    except OSError:
        if mode >> 3 & 7 != mode & 7:
            raise PermissionError(
                f"cannot replace {source} and keep its group {old.st_gid}, of which you are not a "
                "member: name another file, or give this one a group of yours with chgrp"
            ) from None
    _copy_attributes(source, target)
    target.chmod(mode)
    if new.st_uid != old.st_uid:
        # Only root may. The change clears the set-ID bits.
        with suppress(OSError):
            os.chown(target, old.st_uid, -1)
            target.chmod(mode)


def _copy_attributes(source: Path, target: Path) -> None:
    # The folder may have handed an access list down.
    with suppress(OSError):
        os.removexattr(target, "system.posix_acl_access")
    with suppress(OSError):
        for name in os.listxattr(source):
            # The others are for the system to set.
            if name.startswith(("system.", "user.")):
                with suppress(OSError):
                    os.setxattr(target, name, os.getxattr(source, name))
