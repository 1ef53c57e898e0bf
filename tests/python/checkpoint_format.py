"""The container of a checkpoint, from its description in docs/output.md."""

import struct
import zlib


def with_checksum(part):
    return part + struct.pack("<I", zlib.crc32(part))


def read_records(path):
    whole = path.read_bytes()
    assert whole[:16] == with_checksum(b"EJECTACK" + struct.pack("<I", 1))
    records, at = {}, 16
    while at < len(whole):
        (name_size,) = struct.unpack_from("<I", whole, at)
        name, size = struct.unpack_from(f"<{name_size}sQ", whole, at + 4)
        end = at + 12 + name_size + size
        assert whole[at : end + 4] == with_checksum(whole[at:end])
        records[name.decode()], at = whole[end - size : end], end + 4
    assert list(records)[-1] == "end"
    return records


def write_records(path, records, version=1):
    parts = [b"EJECTACK" + struct.pack("<I", version)]
    for name, data in records.items():
        parts.append(struct.pack(f"<I{len(name)}sQ", len(name), name.encode(), len(data)) + data)
    path.write_bytes(b"".join(map(with_checksum, parts)))
