"""Locks that let several runs share a results folder and divide its trials instead of repeating them.

A claim is a lock on one byte of an empty file, so the operating system releases it however its process ends.
"""

import errno
import fcntl
import os
from contextlib import suppress
from pathlib import Path

from veabc.store.file_access import StoreError

# This byte lies beyond those of all trials. Every writer holds a shared lock on it, and `veabc remove` an exclusive
# one.
_WRITERS_BYTE = 2**61
_ALREADY_LOCKED = (errno.EACCES, errno.EAGAIN)


class Claims:
    """The locks that this process holds in a results folder.

    With `alone`, it raises StoreError if another process is writing there, and any that starts later waits until
    `close` is called.
    """

    def __init__(self, folder: Path, alone: bool = False) -> None:
        try:
            self._file = os.open(folder / ".claims", os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise StoreError(f"cannot write to {folder}: {error.strerror}") from error
        try:
            fcntl.lockf(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB if alone else fcntl.LOCK_SH, 1, _WRITERS_BYTE)
        except OSError as error:
            if error.errno in _ALREADY_LOCKED:
                self.close()
                raise StoreError(f"a run is writing to {folder}. Try again when it has ended.") from error

    def take(self, trial_id: str) -> bool:
        """Claim a trial, and return False if another run has claimed it.

        On a file system without locks, both runs get the trial, and readers count it once.
        """
        try:
            fcntl.lockf(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, _byte_of(trial_id))
        except OSError as error:
            return error.errno not in _ALREADY_LOCKED
        return True

    def release(self, trial_id: str) -> None:
        """Give up the claim on a trial."""
        with suppress(OSError):
            fcntl.lockf(self._file, fcntl.LOCK_UN, 1, _byte_of(trial_id))

    def close(self) -> None:
        """Give up all claims."""
        os.close(self._file)


def _byte_of(trial_id: str) -> int:
    return int(trial_id[:15], 16)
