#pragma once

#include "models/pic/measure/workspace.hpp"

namespace ejecta::pic::measure {

/// In SI units. All is zero if there is no crater, and NaN if it has broken out.
struct CraterSize {
    double radius = 0;
    double depth = 0;
    double volume = 0;
    double length = 0;  ///< its greatest diameter
    double width = 0;   ///< and its least
};

/// It looks at a window of cells, which it widens until more could change nothing.
class CraterFinder {
public:
    CraterFinder(Workspace& workspace, const SurfaceSettings& settings);

    /// The profile is on the root alone.
    [[nodiscard]] CraterSize measure(const ParticleAccess& particles, Listing* profile = nullptr);

private:
    struct Verdict {
        bool is_final = true;
        CellBox window;  ///< to try next, now or the next time
        CraterSize size{};
    };

    [[nodiscard]] Verdict search(const FillField& field, const CellBox& under, Listing* profile);
    [[nodiscard]] CellBox fitted(const CellBox& window, const CellBox& under) const;
    /// The cells that may be within a distance of the point, along the surface.
    [[nodiscard]] CellBox cells_within(double distance) const;
    [[nodiscard]] bool has_broken_out(const CellBox& cavity) const;
    [[nodiscard]] BareCrater cleared(const Ground& ground, Index in_cavity);
    [[nodiscard]] CraterSize size_of(const BareCrater& crater, const CavitySearch& found,
                                     Listing* profile);

    Workspace& workspace_;
    Surface surface_;
    exec::Buffer<double> matter_;
    exec::Buffer<CavitySearch> search_;
    std::vector<Point> spokes_;
    exec::Buffer<Point> spokes_on_device_;
    exec::Buffer<double> soundings_;
    CellBox window_;
};

}  // namespace ejecta::pic::measure
