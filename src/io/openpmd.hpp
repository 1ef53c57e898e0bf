// A snapshot as one openPMD 1.1 file. docs/output.md has the layout.
#pragma once

#include <filesystem>
#include <string>

#include "ejecta/state.hpp"
#include "io/hdf5.hpp"

namespace ejecta::io {

/// Padded with zeros, so that the names sort in time order.
[[nodiscard]] std::string snapshot_name(std::int64_t step);
[[nodiscard]] bool is_snapshot_name(const std::string& name);

/// The shape of a field's dataset: slowest axis first, after one mode if axisymmetric.
[[nodiscard]] Extents field_extents(const Mesh& mesh);

void write_openpmd(const std::filesystem::path& path, const Snapshot& snapshot,
                   const std::string& software_version);

}  // namespace ejecta::io
