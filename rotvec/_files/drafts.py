"""Files that appear whole or not at all."""

import contextlib
import errno
import glob
import hashlib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path


def _draft_prefix(target: Path) -> str:
    # A digest, since the name itself may already be as long as a name can be.
    return f".rotvec-{hashlib.sha256(os.fsencode(target.name)).hexdigest()[:16]}-"


def remove_drafts(path: Path) -> None:
    """Delete what a killed process left of an output."""
    target = path.resolve()
    for draft in target.parent.glob(glob.escape(_draft_prefix(target)) + "*.part"):
        draft.unlink(missing_ok=True)


def already_exists(path: Path) -> FileExistsError:
    return FileExistsError(errno.EEXIST, "the file exists already", str(path))


@contextlib.contextmanager
def drafted(path: Path, overwrite: bool) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` only if the block succeeds."""
    target = path.resolve()  # a link keeps pointing at the result
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "this is a folder", str(path))
    if not overwrite and target.exists():
        raise already_exists(path)
    draft = target.with_name(f"{_draft_prefix(target)}{os.urandom(4).hex()}.part")
    try:
        draft.touch(exist_ok=False)
        yield draft
        if target.exists():
            if not overwrite:
                raise already_exists(path)
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        if error.errno and error.filename in (None, str(draft)):  # name the file that the caller knows
            raise OSError(error.errno, os.strerror(error.errno), str(path)) from None
        raise
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
