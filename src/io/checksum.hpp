#pragma once

#include <zlib.h>

#include <cstdint>

namespace ejecta::io {

/// The CRC-32 of some bytes that follow those of `checksum`.
[[nodiscard]] inline std::uint32_t extend_checksum(std::uint32_t checksum, const void* bytes,
                                                   std::size_t size) {
    return size == 0 ? checksum : crc32_z(checksum, static_cast<const Bytef*>(bytes), size);
}

}  // namespace ejecta::io
