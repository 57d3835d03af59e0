"""Instances from and to files. On reading, the content decides the format, not the name."""

from pathlib import Path

from ..errors import located
from ..files import PathLike, read_bytes
from ..instance import Instance
from . import akca, json_values, native, prodhon, schneider
from .text import decode


def read_instance(path: PathLike) -> Instance:
    with located(path):
        text, name = decode(read_bytes(Path(path)), path), Path(path).stem
        if text.lstrip()[0] in "{[":
            record = json_values.parse(text)
            return (schneider if "vehicle_capacity" in record else native).read(record, name)
        first = text.lstrip().split("\n", 1)[0].split()
        return (akca if len(first) == 5 else prodhon).read(text, name)
