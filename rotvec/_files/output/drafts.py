"""Files that appear whole or not at all.

An output is written as a hidden draft beside it, and renamed. Drafts have numbered names, so that a later
run finds them without listing the folder, and are held while they live, so that it can tell the dead ones.
"""

import contextlib
import errno
import hashlib
import itertools
import os
import shutil
import stat
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from ... import _interrupts

if sys.platform != "win32":
    import fcntl

_USUAL_DRAFTS = 3  # of one output at once
_CREATE = os.O_RDWR | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)


def already_exists(path: Path) -> FileExistsError:
    return FileExistsError(errno.EEXIST, "the file exists already", str(path))


def _draft_names(target: Path) -> Iterator[Path]:
    # A digest, since the name itself may already be as long as a name can be.
    digest = hashlib.sha256(os.fsencode(target.name)).hexdigest()[:16]
    return (target.with_name(f".rotvec-{digest}-{number}.part") for number in itertools.count())


def _hold(descriptor: int, path: Path) -> None:
    """Take a draft, or raise an OSError. On Windows an open file cannot be deleted, which is enough."""
    if sys.platform != "win32":
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if not os.path.samestat(os.fstat(descriptor), path.stat()):
            raise FileNotFoundError


def _remove_if_dead(draft: Path) -> None:
    with contextlib.suppress(OSError), contextlib.ExitStack() as held:
        if sys.platform != "win32":
            descriptor = os.open(draft, os.O_RDWR | os.O_NOFOLLOW | os.O_NONBLOCK)
            held.callback(os.close, descriptor)
            _hold(descriptor, draft)
        draft.unlink()


def remove_dead_drafts(path: Path) -> None:
    """Delete what killed processes left of an output."""
    for number, draft in enumerate(_draft_names(Path(os.path.realpath(path)))):
        if os.path.lexists(draft):
            _remove_if_dead(draft)
        elif number + 1 >= _USUAL_DRAFTS:
            return


def _replaceable_status(path: Path, overwrite: bool) -> os.stat_result | None:
    """The status of the file that is to be replaced, or None if there is none. Raises if it must stay."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(status.st_mode):
        raise IsADirectoryError(errno.EISDIR, "this is a folder", str(path))
    if not stat.S_ISREG(status.st_mode):
        raise OSError(errno.EINVAL, "this is a pipe or a device, and an output must be a file", str(path))
    if not overwrite:
        raise already_exists(path)
    if sys.platform == "win32" and not os.access(path, os.W_OK):  # it could be set aside, but not deleted
        raise PermissionError(errno.EACCES, "the file is read-only", str(path))
    return status


class _Draft:
    def __init__(self, path: Path, overwrite: bool) -> None:
        self.given = path
        self.overwrite = overwrite
        self.target = Path(os.path.realpath(path))  # a link keeps pointing at the result
        # Until it has the old file's owner and group, the draft is private.
        mode = 0o600 if _replaceable_status(path, overwrite) else 0o666
        remove_dead_drafts(self.target)
        for self.path in _draft_names(self.target):  # noqa: B020
            with contextlib.suppress(FileExistsError), _naming(path):
                self.file: BinaryIO = open(os.open(self.path, _CREATE, mode), "w+b")  # noqa: SIM115
                if self._is_held():
                    break
                self.file.close()
        self.is_published = False
        self.aside: Path | None = None

    def _is_held(self) -> bool:
        try:
            _hold(self.file.fileno(), self.path)
        except (BlockingIOError, FileNotFoundError):  # another run took it for dead
            return False
        except OSError:  # this file system has no locks, so no run can
            pass
        return True

    def finish(self) -> None:
        self.file.flush()
        self.old = _replaceable_status(self.given, self.overwrite)
        if self.old and sys.platform != "win32":
            for owner, group in ((-1, self.old.st_gid), (self.old.st_uid, -1)):
                with contextlib.suppress(OSError):
                    os.fchown(self.file.fileno(), owner, group)
            with contextlib.suppress(PermissionError):  # a share may have no modes
                os.fchmod(self.file.fileno(), stat.S_IMODE(self.old.st_mode))
        if self.old:  # or a power cut could leave neither
            os.fsync(self.file.fileno())

    def _rename(self, source: Path, destination: Path) -> None:
        try:
            source.replace(destination)
        except PermissionError:
            if sys.platform != "win32":
                raise
            cause = "the file is open in another program; close it there"
            raise PermissionError(errno.EACCES, cause, str(self.given)) from None

    def _choose_aside(self) -> Path:
        """A draft's name for the old file, so that a later run clears it away after a kill."""
        self.aside = next(name for name in _draft_names(self.target) if not os.path.lexists(name))
        return self.aside

    def move_old_aside(self) -> None:
        self._rename(self.target, self._choose_aside())

    def copy_old_aside(self) -> None:
        aside = self._choose_aside()
        shutil.copyfile(self.target, aside)
        with contextlib.suppress(OSError):  # a share may have no modes
            shutil.copystat(self.target, aside)

    def take_back(self) -> None:
        """Put the old file in its place again, or leave none if there was none."""
        if self.aside and (self.is_published or not self.target.exists()):
            self.aside.replace(self.target)
        elif self.is_published:
            self.target.unlink()

    def forget_old(self) -> None:
        if self.aside:
            with contextlib.suppress(OSError):
                self.aside.unlink()

    def publish(self) -> None:
        if sys.platform == "win32":
            self.file.close()
        self._rename(self.path, self.target)
        self.is_published = True

    def close(self) -> None:
        steps = [self.file.close] if self.is_published else [self.path.unlink, self.file.close]
        for step in reversed(steps) if sys.platform == "win32" else steps:
            with contextlib.suppress(OSError):
                step()


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Make errors name the file that the caller knows, rather than its draft."""
    try:
        yield
    except OSError as error:
        if error.errno and (error.filename is None or ".rotvec-" in str(error.filename)):
            raise OSError(error.errno, os.strerror(error.errno), str(path)) from None
        raise


def _publish_together(drafts: Sequence[_Draft]) -> None:
    """Publish all the files of an output, or after an error none.

    No new file ever lies beside an old one. The main file is the first to go and the last to come, so
    wherever a kill leaves it, its partners are there too.
    """
    main, *partners = drafts
    try:
        for partner in partners:
            if partner.old:
                partner.copy_old_aside()  # it stays in its place until the new one takes that
        if main.old:
            main.move_old_aside()
        for draft in (*partners, main):
            draft.publish()
    except OSError:
        for draft in (*partners, main):
            draft.take_back()
            draft.forget_old()
        raise
    for draft in drafts:
        draft.forget_old()


@contextlib.contextmanager
def drafted(paths: Sequence[Path], overwrite: bool) -> Iterator[list[BinaryIO]]:
    """Files to write to, which take the places of `paths` only if the block succeeds, uninterrupted.

    The first path is that of the main file.
    """
    with _interrupts.deferred(), _naming(paths[0]), contextlib.ExitStack() as stack:
        drafts = [stack.enter_context(contextlib.closing(_Draft(path, overwrite))) for path in paths]
        yield [draft.file for draft in drafts]
        for draft in drafts:
            draft.finish()
        _interrupts.check()
        if len(drafts) == 1:
            drafts[0].publish()
        else:
            _publish_together(drafts)
