#pragma once

#include <filesystem>
#include <string>

#include "ejecta/state.hpp"

namespace ejecta::io {

/// mesh.xmf and particles.xmf: the snapshots so far, as time series for ParaView.
class XdmfSeries {
public:
    explicit XdmfSeries(std::filesystem::path folder) : folder_(std::move(folder)) {}

    /// `file` is the snapshot's path from the folder, so that the folder can be moved.
    void add(const Snapshot& snapshot, const std::string& file);

private:
    std::filesystem::path folder_;
    std::string mesh_grids_;
    std::string particle_grids_;
};

}  // namespace ejecta::io
