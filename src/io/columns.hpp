// A snapshot's arrays as named columns of bytes that are read in pieces, so that a writer need not
// know whether this process holds them.
#pragma once

#include <map>

#include "ejecta/state.hpp"
#include "io/record_file.hpp"

namespace ejecta::io {

struct Column {
    std::size_t bytes = 0;
    CopyPiece fill;
};

using Columns = std::map<std::string, Column>;

inline constexpr const char* kIdColumn = "id";
/// Each particle's three coordinates side by side, in single precision.
inline constexpr const char* kPointColumn = "xyz";

/// `species` is empty for the mesh.
[[nodiscard]] std::string column_name(const std::string& species, const std::string& record,
                                      const std::string& component = "");

/// They refer to the snapshot.
[[nodiscard]] Columns columns_of(const Snapshot& snapshot);

[[nodiscard]] std::uint64_t particle_count(const Columns& columns, const std::string& species);

}  // namespace ejecta::io
