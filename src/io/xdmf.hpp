#pragma once

#include <filesystem>
#include <string>

#include "io/columns.hpp"
#include "io/growing_file.hpp"

namespace ejecta::io {

/// mesh.xmf and particles.xmf: the snapshots so far, as time series for ParaView.
struct XdmfSeries {
    explicit XdmfSeries(const std::filesystem::path& folder);

    /// `file` is the snapshot's path from the folder, so that the folder can be moved.
    void add(const Snapshot& snapshot, const Columns& columns, const std::string& file);

    GrowingFile mesh;
    GrowingFile particles;
};

}  // namespace ejecta::io
