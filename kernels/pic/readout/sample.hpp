// What the outputs see of a particle, whatever the scheme. A scheme supplies a "sampler": a struct
// whose call operator gives the Sample of a particle. None of these kernels changes the state.
#pragma once

#include "pic/grid/boundary_conditions.hpp"
#include "pic/grid/node_sums.hpp"
#include "pic/grid/shape_functions.hpp"
#include "pic/grid/step_constants.hpp"
#include "pic/particles/marker.hpp"
#include "pic/seeding/seeder.hpp"
#include "pic/tiles/layouts.hpp"

namespace ejecta::pic {

template <int D>
struct Sample {
    Index cell;
    Vec<double, D> offset;
    double mass;
    Vec<double, D> velocity;
    double affine_energy;  ///< this, the energy and the volume are per unit mass
    double energy;
    double volume;
    double pressure;
};

/// The particles from `first` on bring their samples with them, since their cells are not at hand.
template <int D>
struct ForeignSamples {
    Index first = std::numeric_limits<Index>::max();
    const Sample<D>* samples = nullptr;

    [[nodiscard]] EJECTA_HD bool holds(Index particle) const { return particle >= first; }
    EJECTA_HD const Sample<D>& operator[](Index particle) const {
        return samples[particle - first];
    }
};

template <class Sampler, int D>
struct SamplerOverRanks {
    Sampler sampler;
    ForeignSamples<D> foreign;

    EJECTA_HD Sample<D> operator()(Index particle) const {
        return foreign.holds(particle) ? foreign[particle] : sampler(particle);
    }
};

template <class Sampler, int D>
struct SampleListed {
    static constexpr const char* kName = "sample_listed";
    Sampler sampler;
    const Index* list;
    Sample<D>* samples;

    EJECTA_HD void operator()(Index n) const { samples[n] = sampler(list[n]); }
};

template <class Real, int D>
EJECTA_HD Sample<D> sample_marker(const Markers<Real, D>& particles, Index index) {
    Sample<D> sample{};
    sample.cell = particles.cell[index];
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a) sample.offset[a] = static_cast<double>(particles.offset[a][index]);
    sample.mass = static_cast<double>(particles.mass[index]);
    return sample;
}

/// For a scheme in which the pressure is most of a sample's cost.
template <class Sampler>
EJECTA_HD auto sample_without_pressure(const Sampler& sampler, Index index) {
    if constexpr (requires { sampler.without_pressure(index); }) {
        return sampler.without_pressure(index);
    } else {
        return sampler(index);
    }
}

/// The terms of the totals. Momentum takes one for each axis.
enum Total : int { kCount, kMass, kKinetic, kInternal, kPotential, kMomentum };

template <int D>
EJECTA_HD Vec<double, kMomentum + D> terms_of(const Sample<D>& p, const Vec<Index, D>& at,
                                              const Frame<D>& frame,
                                              const Vec<double, D>& gravity) {
    Vec<double, kMomentum + D> terms{};
    terms[kCount] = 1;
    terms[kMass] = p.mass;
    terms[kKinetic] = p.mass * (dot(p.velocity, p.velocity) / 2 + p.affine_energy);
    terms[kInternal] = p.mass * p.energy;
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a) {
        terms[kPotential] -= p.mass * gravity[a] * frame[a].position(at[a], p.offset[a]);
        terms[kMomentum + a] = p.mass * p.velocity[a];
    }
    return terms;
}

template <class Sampler, int D>
struct SumTotals {
    static constexpr const char* kName = "sum_totals";
    /// A particle may lie beyond an open side until the next sort removes it.
    enum class Of : std::uint8_t { kInside, kOutside, kListed };

    Sampler sampler;
    GridIndex<D> grid_index;
    Frame<D> frame;
    Vec<double, D> gravity;
    Of which;
    const Index* list;
    FilledSlots is_filled;
    int material = -1;  ///< of those in the slots; negative for all

    EJECTA_HD_FLAT Vec<double, kMomentum + D> operator()(Index n) const {
        if (!is_filled(n) || (material >= 0 && sampler.particles.material[n] != material))
            return {};
        const Sample<D> p = sample_without_pressure(sampler, which == Of::kListed ? list[n] : n);
        const Vec<Index, D> at = grid_index.coordinates(p.cell);
        if (which != Of::kListed &&
            grid_index.beyond_open_boundary(at, p.offset) != (which == Of::kOutside)) {
            return {};
        }
        return terms_of<D>(p, at, frame, gravity);
    }
};

/// Keys the particles by where they are now. One with no mass has been merged into another.
template <class Real, int D>
struct PresentCells {
    static constexpr const char* kName = "present_cells";
    GridIndex<D> grid_index;
    Markers<Real, D> particles;
    Index* keys;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto p = binning::load(lanes, particles);
        const auto place = grid_index.locate(p.cell, p.offset);
        lanes.store(keys, place.outside || p.mass == 0
                              ? splat<typename Lanes::Ints>(grid_index.nodes)
                              : place.cell);
    }
};

enum class Quantity : std::uint8_t {
    kPosition,
    kVelocity,
    kMass,
    kDensity,
    kPressure,
    kEnergy,
    // These add up over particles.
    kMomentum,
    kVolume,
    kPressureVolume,
    kInternalEnergy,
};

template <class Sampler, int D>
struct ExportQuantity {
    static constexpr const char* kName = "export_quantity";
    Sampler sampler;
    GridIndex<D> grid_index;
    Frame<D> frame;
    Quantity quantity;
    int axis;
    double scale;
    const Index* list;  ///< may be null
    double* values;

    EJECTA_HD_FLAT void operator()(Index n) const {
        values[n] = scale * value_of(list != nullptr ? list[n] : n);
    }

private:
    /// Each case takes its own sample, so that it loads only what it needs.
    [[nodiscard]] EJECTA_HD double value_of(Index n) const {
        const auto plain = [&] { return sample_without_pressure(sampler, n); };
        switch (quantity) {
            case Quantity::kPosition: {
                const Sample<D> p = plain();
                const auto place = grid_index.locate(p.cell, p.offset);
                return frame[axis].position(place.coordinate[axis], place.fraction[axis]);
            }
            case Quantity::kMass: return plain().mass;
            case Quantity::kVelocity:
            case Quantity::kMomentum: {
                const Sample<D> p = plain();
                return (quantity == Quantity::kMomentum ? p.mass : 1) * p.velocity[axis];
            }
            case Quantity::kDensity:
            case Quantity::kVolume: {
                const Sample<D> p = plain();
                return quantity == Quantity::kVolume ? p.mass * p.volume : 1 / p.volume;
            }
            case Quantity::kPressure:
            case Quantity::kPressureVolume: {
                const Sample<D> p = sampler(n);
                return quantity == Quantity::kPressure ? p.pressure
                                                       : p.mass * p.volume * p.pressure;
            }
            default: {
                const Sample<D> p = plain();
                return quantity == Quantity::kEnergy ? p.energy : p.mass * p.energy;
            }
        }
    }
};

/// Marks the slots whose particles are of one material, and have an id that is a multiple of
/// `stride`.
struct FlagChosen {
    static constexpr const char* kName = "flag_chosen";
    const Index* order;
    const std::uint8_t* materials;
    const std::uint64_t* ids;
    std::uint8_t material;
    std::uint64_t stride;
    Index* flags;

    EJECTA_HD void operator()(Index slot) const {
        const Index n = order[slot];
        flags[slot] = materials[n] == material && (stride == 1 || ids[n] % stride == 0) ? 1 : 0;
    }
};

struct ListChosen {
    static constexpr const char* kName = "list_chosen";
    const Index* order;
    const Index* places;  ///< the flags, scanned
    Index* list;

    EJECTA_HD void operator()(Index slot) const {
        if (places[slot + 1] > places[slot]) list[places[slot]] = order[slot];
    }
};

struct ExportIds {
    static constexpr const char* kName = "export_ids";
    const std::uint64_t* ids;
    const Index* list;
    std::uint64_t* listed;

    EJECTA_HD void operator()(Index n) const { listed[n] = ids[list[n]]; }
};

/// Each cell's sums of one exported quantity, for its 3^D centres.
template <class Real, int D>
struct SpreadQuantity {
    static constexpr const char* kName = "spread_quantity";
    static constexpr int kNodes = GridIndex<D>::kCentres;
    static constexpr bool kFixedNodes = true;
    static constexpr int kSums = 1;
    static constexpr int kTerms = D + 1;
    template <class T>
    using Node = Vec<Parabola<T>, D>;

    GridIndex<D> grid_index;
    Markers<Real, D> particles;
    const double* values;

    [[nodiscard]] EJECTA_HD static constexpr int nodes() { return kNodes; }

    template <class T, class I>
    [[nodiscard]] EJECTA_HD static Node<T> node(I number) {
        Node<T> weight;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) weight[a] = centre_parabola<T>(digit(number, 3, a));
        return weight;
    }

    template <class Lanes, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD Vec<T, kTerms> stage(const Lanes& lanes,
                                                 const typename Lanes::Sources& from) const {
        const auto p = binning::gather(lanes, particles, from);
        const auto place = grid_index.locate(p.cell, p.offset);
        Vec<T, kTerms> terms;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) terms[a] = place.fraction[a];
        terms[D] = lanes.gather(values, from);
        return terms;
    }

    template <class T>
    EJECTA_HD static void add(const Vec<double, kTerms>& terms, const Node<T>& node,
                              Vec<T, kSums>& sums) {
        sums[0] += product_weight<T, D>(node, terms) * terms[D];
    }
};

template <class Real, int D>
struct GatherQuantity {
    static constexpr const char* kName = "gather_quantity";
    GridIndex<D> grid_index;
    const Index* start;
    const Real* cell_sums;
    Real* field;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& /*at*/) const {
        constexpr int kNodes = GridIndex<D>::kCentres;
        lanes.store(
            field, gather_from_cells<3, 1>(lanes, grid_index, start, cell_sums, kNodes, kNodes)[0]);
    }
};

template <class Real>
struct FoldQuantity {
    static constexpr const char* kName = "fold_quantity";
    Halo centres;
    Real* field;
    std::size_t component;

    EJECTA_HD void operator()(Index n) const { centres[n].fold_component(field, component); }
};

}  // namespace ejecta::pic
