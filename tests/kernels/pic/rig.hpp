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
    double viscous_work = 0;
    int material = 0;
    unsigned axes_to_split = 0;  ///< a bit for each
    std::uint64_t id = 0;
    Vec<double, 4> optional{};  ///< columns with the rules of OnMerge in turn; the sum's halves
};
using PlainParticles = std::vector<PlainParticle>;

/// A value for each node, ghosts too, with the first axis fastest.
using NodeField = std::vector<double>;
using NodeVectors = Vec<NodeField, 3>;

struct NodeSums {
    NodeField mass;
    NodeVectors velocity;
    NodeField volume;  ///< this and the rest are at corners
    NodeField pressure_volume;
    NodeField viscous_work;
};

struct ViscousResponse {
    NodeVectors force;
    NodeField expansion;  ///< the rate of work of a unit viscous pressure, at each corner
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
    /// The stress takes its shape from one flow, and works against another.
    virtual ViscousResponse viscous_response(const NodeField& viscous_pressure,
                                             const NodeVectors& strained,
                                             const NodeVectors& moving) = 0;
    virtual NodeVectors sharpened(const NodeVectors& vectors, const NodeField& mass,
                                  const NodeField& sharpening) = 0;
    virtual NodeField limiter(const NodeField& divergence) = 0;

    /// The order that the sort in tiles gives to particles that lie in order of cell, but for the
    /// last `fresh`, and now have these keys.
    virtual std::vector<Index> order_in_tiles(const PlainParticles& particles, Index fresh,
                                              const std::vector<Index>& keys) = 0;
    virtual NodeSums particle_to_grid(const PlainParticles& particles, double dt) = 0;
    /// For each cell, material and corner, the mass that the classic scheme deposits.
    virtual std::vector<double> corner_shares(const PlainParticles& particles) = 0;
    virtual std::vector<FromGrid> grid_to_particle(const PlainParticles& particles,
                                                   const NodeVectors& before,
                                                   const NodeVectors& after,
                                                   const NodeVectors& mean,
                                                   const NodeField& smoothing) = 0;

    /// The new halves come last.
    virtual PlainParticles split(const PlainParticles& particles) = 0;
    virtual PlainParticles merge(const PlainParticles& particles, Index boxes_a_side) = 0;
};

/// In double for one or two dimensions, and in mixed precision for three.
template <exec::DeviceKind Kind>
std::unique_ptr<PicRig> make_pic_rig(exec::Device& device, const pic::Problem& problem);

}  // namespace ejecta::test
