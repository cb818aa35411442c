"""The private folder of the page, which holds all that is uploaded."""

import filecmp
import re
import shutil
import zipfile
from dataclasses import dataclass
from itertools import count
from pathlib import Path, PureWindowsPath

from srgame import limits
from srgame.errors import InputError, TooLargeError, quoted
from srgame.io.read.text import read_member

_UNFIT = re.compile(r'[\x00-\x1f<>:"|?*]')


@dataclass(frozen=True)
class Folder:
    path: Path

    def place_for(self, name: str | Path) -> Path:
        """Where a file of this name lies, whatever folders the name has on any system."""
        bare = _UNFIT.sub("_", PureWindowsPath(name).name)
        if not bare.strip(". ") or len(bare.encode(errors="replace")) > 200:
            raise InputError(f"{quoted(name)} cannot be the name of a file")
        return self.path / bare

    def check_room(self, name: str, size: int) -> None:
        if size > limits.UPLOAD_MEGABYTES * 10**6:
            raise TooLargeError(f"{name}: the limit is {limits.UPLOAD_MEGABYTES} MB for an upload")
        held = sum(file.stat().st_size for file in self.path.iterdir())
        if held + size > limits.UPLOADS_MEGABYTES * 10**6:
            raise TooLargeError(
                f"{name}: the page holds at most {limits.UPLOADS_MEGABYTES:,} MB of files; "
                "save the incident, and start it again"
            )

    def keep(self, file: Path, name: str, beside: bool = False) -> Path:
        """Copy a file in. With `beside`, another file of that name stays, as yesterday's track."""
        target = first = self.place_for(name)
        for number in count(2):
            if not (beside and target.exists()) or filecmp.cmp(file, target, shallow=False):
                break
            target = first.with_stem(f"{first.stem} ({number})")
        return Path(shutil.copyfile(file, target))

    def unpack(self, archive: zipfile.ZipFile, name: str) -> Path:
        member, target = archive.getinfo(name), self.place_for(name)
        self.check_room(target.name, member.file_size)
        target.write_bytes(read_member(archive, member))
        return target
