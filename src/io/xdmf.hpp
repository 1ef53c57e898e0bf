#pragma once

#include <filesystem>
#include <string>

#include "io/columns.hpp"

namespace ejecta::io {

/// mesh.xmf and particles.xmf: the snapshots so far, as time series for ParaView.
class XdmfSeries {
public:
    struct Grids {
        std::string mesh;
        std::string particles;
    };

    explicit XdmfSeries(std::filesystem::path folder) : folder_(std::move(folder)) {}

    /// `file` is the snapshot's path from the folder, so that the folder can be moved.
    void add(const Snapshot& snapshot, const Columns& columns, const std::string& file);

    [[nodiscard]] const Grids& grids() const { return grids_; }
    /// Puts the series, and its files, back as they were.
    void restore(Grids grids);

private:
    void write() const;

    std::filesystem::path folder_;
    Grids grids_;
};

}  // namespace ejecta::io
