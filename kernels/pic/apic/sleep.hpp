// Matter at rest sleeps: no kernel sees its particles. docs/method.md has the rules.
//
// Everything is measured from the stirred centres, those that have moved faster than the threshold.
// Centres near them are free. The rest are held, so no work is done across the edge of the
// sleepers.
#pragma once

#include "pic/apic/state.hpp"
#include "pic/particles/merge.hpp"
#include "pic/tiles/layouts.hpp"

namespace ejecta::pic::apic {

inline constexpr int kFreeReach = 2;
/// Out to here a centre has all its particles, so its force is the true one.
inline constexpr int kCompleteReach = kFreeReach + 1;
inline constexpr int kAwakeReach = kCompleteReach + 1;

struct SleepMasks {
    NodeMask stirred;
    NodeMask spread;  ///< the stirred centres that the other masks have taken in
    NodeMask free;
    NodeMask complete;
    NodeMask sleeping;  ///< the cells that hold sleeping particles
};

/// An item is a word.
template <int D>
struct Wake {
    static constexpr const char* kName = "wake";
    TileGrid<D> grid;
    SleepMasks masks;
    NodeMask occupied;

    EJECTA_HD void operator()(Index word) const {
        const unsigned fresh = masks.stirred.words[word] & ~masks.spread.words[word];
        if (fresh == 0) return;
        masks.spread.words[word] |= fresh;
        for (int reach = kFreeReach; reach <= kAwakeReach; ++reach) {
            unsigned* words = reach == kFreeReach       ? masks.free.words
                              : reach == kCompleteReach ? masks.complete.words
                                                        : occupied.words;
            grid.dilate(word, fresh, reach, [&](Index to, unsigned bits) {
                exec::set_bits_atomically(
                    &words[to], reach == kAwakeReach ? bits & masks.sleeping.words[to] : bits);
            });
        }
    }
};

/// For each listed tile, once the accelerations are known: notes the centres that have been
/// stirred, holds those that are not free, and returns the impulse of that.
template <class Real, int D>
struct HoldCentres {
    static constexpr const char* kName = "hold_centres";
    TileGrid<D> tiles;
    const Index* ids;
    SleepMasks masks;
    Grid<Real, D> grid;
    const Status<Real>* status;
    const Real* threshold;

    EJECTA_HD Vec<double, D> operator()(Index place) const {
        const Index tile = ids[place];
        unsigned stirred = masks.stirred.tile(tile);
        if (stirred == 0xFF && masks.free.tile(tile) == 0xFF) return {};
        Vec<Real, D> impulse{};
        Vec<Index, D> at = tiles.origin(tile);
        for (int n = 0, count = tiles.nodes_from(at, kTileCells); n < count; ++n, ++at[0]) {
            const Index node = tiles.node_at(at);
            const bool is_free = has_bit(masks.free.tile(tile), n);
            const bool is_complete = has_bit(masks.complete.tile(tile), n);
            if (grid.mass[node] > 0 && tiles.is_own_centre(at)) {
                Real speed_squared = 0;
                EJECTA_UNROLL
                for (int a = 0; a < D; ++a) {
                    const Real change = status->dt * grid.mean_velocity[a][node];
                    speed_squared += square(grid.velocity[a][node] + (is_complete ? change : 0));
                    // The rest of the sleepers' push comes from a wall, whose impulse is not
                    // booked.
                    if (!is_free && (is_complete || !tiles.grid_index.has_mirror(a)))
                        impulse[a] -= grid.mass[node] * change;
                }
                if (speed_squared > square(*threshold)) stirred |= 1U << n;
            }
            if (!is_free) grid.hold(node);
        }
        masks.stirred.tile(tile) = static_cast<std::uint8_t>(stirred);
        Vec<double, D> terms;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) terms[a] = static_cast<double>(impulse[a]);
        return terms;
    }
};

/// For each listed tile, after a step: the centres that are moving, or soon would be.
template <class Real, int D>
struct FindRestless {
    static constexpr const char* kName = "find_restless";
    TileGrid<D> tiles;
    const Index* ids;
    Grid<Real, D> grid;
    Real steps_ahead;
    Real threshold;
    NodeMask restless;

    EJECTA_HD void operator()(Index place) const {
        unsigned bits = 0;
        Vec<Index, D> at = tiles.origin(ids[place]);
        for (int n = 0, count = tiles.nodes_from(at, kTileCells); n < count; ++n, ++at[0]) {
            const Index node = tiles.node_at(at);
            Real speed_squared = 0;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                const Real after = grid.new_velocity[a][node];
                speed_squared +=
                    square(after) + square(steps_ahead * (after - grid.velocity[a][node]));
            }
            if (grid.mass[node] > 0 && speed_squared > square(threshold) && tiles.is_own_centre(at))
                bits |= 1U << n;
        }
        restless.tile(ids[place]) = static_cast<std::uint8_t>(bits);
    }
};

/// Counts the particles that are awake and need not be. An item is a word.
template <int D>
struct CountDrowsy {
    static constexpr const char* kName = "count_drowsy";
    TileGrid<D> grid;
    const CellBin* bins;
    NodeMask occupied;
    NodeMask wakeful;
    Index* count;

    EJECTA_HD void operator()(Index word) const {
        const unsigned bits = occupied.words[word] & ~wakeful.words[word];
        if (bits != 0) exec::add_atomically(count, particles_in(grid, bins, word, bits));
    }
};

/// With the particles lying plainly. An item is a cell.
template <int D>
struct MarkSleeping {
    static constexpr const char* kName = "mark_sleeping";
    TileGrid<D> grid;
    const Index* start;
    NodeMask wakeful;
    NodeMask sleeping;

    EJECTA_HD void operator()(Index cell) const {
        if (start[cell + 1] > start[cell] && !wakeful.has(grid.bit_of(cell)))
            sleeping.set(grid.bit_of(cell));
    }
};

/// Stops the particles of sleeping cells, which must lie within them, so that they are in the same
/// cells when they wake. Their kinetic energy becomes heat. Returns the impulse.
template <class Real, int D>
struct BringToRest {
    static constexpr const char* kName = "bring_to_rest";
    TileGrid<D> grid;
    NodeMask sleeping;
    Particles<Real, D> particles;

    EJECTA_HD Vec<double, D> operator()(Index n) const {
        Vec<double, D> impulse{};
        if (!sleeping.has(grid.bit_of(particles.cell[n]))) return impulse;
        auto p = binning::read(particles, n);
        p.set_energy(p.fine_energy().plus(dot(p.velocity, p.velocity) / 2));
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            impulse[a] = -static_cast<double>(p.mass) * static_cast<double>(p.velocity[a]);
            p.velocity[a] = 0;
            p.offset[a] = inside_cell<Real>(static_cast<double>(p.offset[a]));
        }
        binning::write(particles, n, p);
        return impulse;
    }
};

/// Any sleeper may wake within a step, so their speed of sound limits it.
template <class Real, int D>
struct FindSleepersSound {
    static constexpr const char* kName = "find_sleepers_sound";
    StepConstants<Real, D> constants;
    Particles<Real, D> particles;
    FilledSlots is_filled;
    exec::Tally* tally;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto p = binning::load(lanes, particles);
        const T sound_squared =
            constants.materials.with_fastest_wave(lanes, p.material, p.volume, p.energy)
                .sound_speed_squared;
        const T fineness = constants.fineness(constants.template inverse_sides<T>(
            [&] { return constants.grid_index.coordinates(p.cell); }));
        lanes.report_peak(lanes.choose(is_filled) ? fineness * sqrt(sound_squared) : T{});
    }
};

}  // namespace ejecta::pic::apic
