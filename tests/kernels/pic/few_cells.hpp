// Small lopsided grids, random particles on them, and the weights in plain arithmetic.
#pragma once

#include <random>

#include "kernels/pic/rig.hpp"
#include "support.hpp"

namespace ejecta::test {

/// Periodic along x, but for rings, and with walls elsewhere. Its materials are two ideal gases.
class FewCells {
public:
    static constexpr Vec<double, 2> kGammas{1.4, 2};

    FewCells(exec::Device& device, const std::string& grid);

    [[nodiscard]] PicRig& rig() { return *rig_; }
    [[nodiscard]] int dimension() const { return problem_.dimension(); }
    [[nodiscard]] bool has_rings() const { return problem_.is_axisymmetric(); }
    [[nodiscard]] Index cells(int a) const { return problem_.axes[a].cells; }
    [[nodiscard]] double side(int a) const { return problem_.axes[a].side(1); }
    [[nodiscard]] bool is_periodic(int a) const { return a == 0 && !has_rings(); }
    /// Of a sum of a few dozen terms near one.
    [[nodiscard]] double round_off() const { return dimension() == 3 ? 2e-5 : 1e-13; }

    /// Coordinates count cells, or their lower corners, from 0. Ghosts are at -1 and `cells`.
    using At = Vec<Index, 3>;
    [[nodiscard]] Index node(const At& at) const;
    [[nodiscard]] Index nodes() const;
    /// The coordinates from `first` up to `end` past the last cell, on every axis.
    [[nodiscard]] std::vector<At> box(Index first, Index end) const;

    /// A particle's weights, from the definitions of the B-splines.
    [[nodiscard]] double corner_weight(const pic::Point& position, const At& corner) const;
    [[nodiscard]] double centre_weight(const pic::Point& position, const At& centre) const;

    [[nodiscard]] double random(double low, double high);
    [[nodiscard]] NodeField random_field(double low = -1, double high = 1);
    [[nodiscard]] NodeVectors random_vectors();
    /// Their ids count from 0.
    [[nodiscard]] PlainParticles random_particles(std::size_t count);

private:
    pic::Problem problem_;
    std::unique_ptr<PicRig> rig_;
    std::mt19937 generator_{2628};
};

class OnFewCells : public OnDevice {
protected:
    /// In 1D, a plane, rings and 3D.
    static void in_each_geometry(const std::function<void(FewCells&)>& check);
};

}  // namespace ejecta::test
