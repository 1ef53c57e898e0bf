// A snapshot as one openPMD 1.1 file. docs/output.md has the layout.
#pragma once

#include <filesystem>
#include <string>

#include "io/columns.hpp"
#include "io/hdf5.hpp"
#include "io/step_files.hpp"

namespace ejecta::io {

inline constexpr StepFiles kSnapshotFiles{"snap_", ".h5"};

struct Storage {
    int compression = 0;
    std::uint64_t particle_stride = 1;  ///< that the particles have been thinned by
};

/// The attribute of a species that is only a sample.
inline constexpr const char* kStrideAttribute = "particleStride";

/// The shape of a field's dataset: slowest axis first, after one mode if axisymmetric and uniform.
[[nodiscard]] Extents field_extents(const Mesh& mesh);

/// The snapshot gives the layout, and the columns the values.
void write_openpmd(const std::filesystem::path& path, const Snapshot& snapshot,
                   const Columns& columns, const Storage& storage,
                   const std::string& software_version);

/// The particles and the axes of a stored one, without its fields or the records' dimensions.
/// Throws InputError, also if the particles are only a sample.
[[nodiscard]] Snapshot read_particles(const std::filesystem::path& path);

/// Of a coordinate in /view: single precision if that holds every place to a thousandth of a cell.
[[nodiscard]] std::size_t point_bytes(const Snapshot& snapshot);

}  // namespace ejecta::io
