// The PIC kernels one at a time, on a few cells, behind an interface that plain C++ tests can call.
#pragma once

#include "exec/device.hpp"
#include "models/pic/input/problem.hpp"

namespace ejecta::test {

/// Of any dimension: the axes that the grid lacks hold zeros.
struct PlainParticle {
    pic::Point position{};  ///< in cells from the grid's lower corner
    pic::Point velocity{};
    Vec<pic::Point, 3> gradient{};
    pic::Point length{};
    double mass = 0;
    double volume = 0;
    double energy = 0;
    int material = 0;
    bool is_due_to_split = false;
    std::uint64_t id = 0;
    Vec<double, 4> optional{};  ///< columns with the rules of OnMerge in turn; the sum's halves
};
using PlainParticles = std::vector<PlainParticle>;

/// A value for each node, ghosts too, with the first axis fastest.
using NodeField = std::vector<double>;
using NodeVectors = Vec<NodeField, 3>;

struct NodeSums {
    NodeField mass;
    NodeVectors momentum;
    NodeField volume;  ///< these two are at corners
    NodeField pressure_volume;
};

struct FromGrid {
    PlainParticle particle;  ///< with its new velocity and gradient
    pic::Point mean_velocity;
    double heat;
};

class PicRig {
public:
    PicRig() = default;
    PicRig(const PicRig&) = delete;
    PicRig& operator=(const PicRig&) = delete;
    virtual ~PicRig() = default;

    /// For the 2^D corners, and then the 3^D centres.
    virtual std::vector<double> weights(const pic::Point& fraction) = 0;
    virtual NodeVectors force(const NodeField& corner_pressure) = 0;
    virtual NodeField expansion(const NodeVectors& velocity) = 0;

    virtual NodeSums particle_to_grid(const PlainParticles& particles, double dt) = 0;
    /// For each cell, material and corner, the mass that the classic scheme deposits.
    virtual std::vector<double> corner_shares(const PlainParticles& particles) = 0;
    virtual std::vector<FromGrid> grid_to_particle(const PlainParticles& particles,
                                                   const NodeVectors& before,
                                                   const NodeVectors& after,
                                                   const NodeField& retention) = 0;

    /// The new halves come last.
    virtual PlainParticles split(const PlainParticles& particles) = 0;
    virtual PlainParticles merge(const PlainParticles& particles, Index boxes_a_side) = 0;
};

/// In double for one or two dimensions, and in mixed precision for three.
template <exec::DeviceKind Kind>
std::unique_ptr<PicRig> make_pic_rig(exec::Device& device, const pic::Problem& problem);

}  // namespace ejecta::test
